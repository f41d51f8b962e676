/* What other features may ask about the serial ports. Ports are numbered from 0. */
#ifndef MACHINE_SERIAL_FEATURE_H
#define MACHINE_SERIAL_FEATURE_H

#include "machine/machine.h"

/* A bit for each port that has a -serial option, even `-serial none`. */
uint32_t serial_named_ports(const Machine *machine);

#endif
