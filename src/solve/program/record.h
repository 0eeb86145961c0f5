/* Takes the place of check.h while solutions are proved: it writes down what happens, an event a line, to the
 * file that the first argument names. */

void *ss_c_fopen(const char *name, const char *mode) __asm__("fopen");
int ss_c_setitimer(int which, const void *timer, void *old) __asm__("setitimer");
void ss_c_exit_at_once(int status) __asm__("_exit") __attribute__((noreturn));

void ss_record_text(char event, const char *text, ss_bytes length) {
  char digits[2 * SS_LONGEST_TEXT + 1];
  ss_bytes i;
  for (i = 0; i < length; i++) {
    digits[2 * i] = "0123456789abcdef"[(unsigned char)text[i] >> 4];
    digits[2 * i + 1] = "0123456789abcdef"[text[i] & 15];
  }
  digits[2 * length] = 0;
  ss_c_dprintf(ss_report, "%c %s\n", event, digits);
}

/* The value of a condition or of a switch. Most repeats are left out. */
void ss_decide(unsigned decision, long long value) {
  static struct {
    unsigned next_decision;
    long long value;
  } seen[4096];
  static int budget = 20000;
  unsigned slot = (decision * 67 + (unsigned)value) % 4096;
  if ((seen[slot].next_decision != decision + 1 || seen[slot].value != value) && budget-- > 0) {
    seen[slot].next_decision = decision + 1;
    seen[slot].value = value;
    ss_c_dprintf(ss_report, "D %u %lld\n", decision, value);
  }
}

void ss_returned(void) { ss_c_dprintf(ss_report, "R \n"); }

void ss_record_int(long long value) { ss_c_dprintf(ss_report, "V %lld\n", value); }

void ss_record_real(double value) { ss_c_dprintf(ss_report, "V %.17g\n", value); }

void ss_record_string(const char *text) {
  ss_bytes length = 0;
  while (length < SS_LONGEST_TEXT && text[length]) {
    length++;
  }
  ss_record_text('V', text, length);
}

void ss_end(const char *how, long long detail) {
  char output[SS_LONGEST_TEXT + 1];
  ss_record_text('O', output, ss_read(ss_output, output));
  ss_c_dprintf(ss_report, "E %s %lld\n", how, detail);
  ss_c_exit_at_once(0);
}

const struct ss_test *ss_running;

/* A fifth of a second of the processor's time tells an endless loop, however busy the machine is. */
void ss_run_briefly(void) {
  const long timer[4] = {0, 0, 0, 200000};
  ss_c_setitimer(1, timer, 0);
  ss_running->run();
}

int ss_main(const struct ss_test *test, int argc, char **argv) {
  ss_report = ss_c_fileno(ss_c_fopen(argv[argc - 1], "a"));
  for (; test->name; test++) {
    char errors[SS_LONGEST_TEXT + 1];
    const struct ss_test brief = {"", ss_run_briefly};
    int status;
    ss_running = test;
    status = ss_run(&brief, 5);
    ss_record_text('X', errors, ss_read(ss_errors, errors));
    ss_c_dprintf(ss_report, "S %d\n", status);
  }
  return 0;
}
