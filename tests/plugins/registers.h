/* The registers of the test plug-in, tester.c. The guest program that checks it includes this
 * too. */
#ifndef TESTER_REGISTERS_H
#define TESTER_REGISTERS_H

enum {
    TESTER_LAST_ACCESS = 0x00, /* the previous access, as offset << 8 | size */
    TESTER_LAST_VALUE = 0x04,  /* the value of the last write */
    TESTER_OPTION = 0x08,      /* the value of the option number= */
    TESTER_IRQ = 0x0C,
    TESTER_NOW = 0x10,
    TESTER_ALARM = 0x14,   /* write a time in ns at which to raise the interrupt, or 0 to cancel */
    TESTER_RANG_AT = 0x18, /* the time at which the alarm fired */
    /* Write a count to start a timer that re-arms itself that often with a deadline in the past. A
     * read gives the remaining count. */
    TESTER_SPIN = 0x1C,
    TESTER_FETCH = 0x20,  /* write an address: the device reads 8 bytes from it */
    TESTER_STORE = 0x24,  /* write an address: the device writes those bytes to it */
    TESTER_COPIED = 0x28, /* whether the last fetch or store succeeded */
    TESTER_RESETS = 0x2C,
    TESTER_LOG = 0x30, /* write an EmuArmLog value to log a message of that kind */
    TESTER_REGISTERS_END = 0x34,
    TESTER_PATTERN = 0x1000, /* from here on, all 32 bits of each read are set */
};

#endif
