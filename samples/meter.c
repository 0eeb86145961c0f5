/* Bills a meter's readings: integers of every width, flags, floats, and a device to call. */

#include <stdint.h>

enum { ESTIMATED = 0x04, TAMPERED = 0x80 };

struct reading {
  uint64_t serial;
  uint32_t counter;
  int16_t temperature;
  uint8_t flags;
  unsigned tariff : 2;
};

static const float price[4] = {0.25F, 0.125F, 0.5F, 0.0F};
uint32_t last_counter;

/* Defined elsewhere. Returns 0 if it has filled in the reading. */
int read_meter(int port, struct reading *reading);

int is_leap(int year) { return year % 4 == 0 && (year % 100 != 0 || year % 400 == 0); }

int is_valid(const struct reading *reading) {
  if (reading->serial >> 48 != 0xC0DE || (reading->serial & 0xFF) != (reading->counter & 0xFF)) {
    return 0;
  }
  return !(reading->flags & TAMPERED) && reading->temperature > -400;
}

double bill(int port, double credit) {
  struct reading reading;
  for (int tries = 1; read_meter(port, &reading) != 0; tries++) {
    if (tries == 3) {
      return -1.0;
    }
  }
  if (!is_valid(&reading)) {
    return -2.0;
  }
  uint32_t used = reading.counter - last_counter;
  if (reading.counter < last_counter && used > 5000) {
    return -3.0; /* Too much for a counter that has gone round. */
  }
  last_counter = reading.counter;
  double due = used * price[reading.tariff] - credit;
  if (reading.flags & ESTIMATED && due > 99.5 && due < 100.0) {
    due = 99.5;
  }
  return due;
}
