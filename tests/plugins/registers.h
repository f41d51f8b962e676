/* The registers of tester.c, for it and for the guest. */
#ifndef TESTER_REGISTERS_H
#define TESTER_REGISTERS_H

enum {
    TESTER_LAST_ACCESS = 0x00, /* offset << 8 | size, of the one before this */
    TESTER_LAST_VALUE = 0x04,  /* of the last write */
    TESTER_OPTION = 0x08,      /* number= */
    TESTER_IRQ = 0x0C,
    TESTER_NOW = 0x10,
    TESTER_ALARM = 0x14,   /* write a time, or 0 to cancel; it then raises the interrupt */
    TESTER_RANG_AT = 0x18, /* read only */
    TESTER_SPIN = 0x1C,   /* write how often a timer is to set itself for the past; read the rest */
    TESTER_FETCH = 0x20,  /* write an address to read 8 bytes from */
    TESTER_STORE = 0x24,  /* and one to write them to */
    TESTER_COPIED = 0x28, /* whether that worked */
    TESTER_RESETS = 0x2C,
    TESTER_LOG = 0x30, /* write an EmuArmLog */
    TESTER_REGISTERS_END = 0x34,
    TESTER_PATTERN = 0x1000, /* from here on, all 32 bits of each read are set */
};

#endif
