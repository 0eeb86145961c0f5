/* What the running test expects besides its checks. */
struct {
  const char *name, *how, *output;
  long long detail;
  ss_bytes length;
  int line, failed;
} ss_expected;

int ss_same(const char *a, const char *b, ss_bytes most) {
  for (; most > 0 && *a == *b; most--, a++, b++) {
    if (!*a) {
      return 1;
    }
  }
  return most == 0;
}

void ss_fail(int line, const char *what) {
  ss_expected.failed = 1;
  ss_c_dprintf(ss_report, "FAILED %s, line %d: %s ", ss_expected.name, line, what);
}

void ss_check_int(int line, const char *what, long long actual, long long expected) {
  if (actual != expected) {
    ss_fail(line, what);
    ss_c_dprintf(ss_report, "is %lld, not %lld\n", actual, expected);
  }
}

void ss_check_real(int line, const char *what, double actual, double expected) {
  double error = (actual - expected) / expected;
  if (actual != expected && !(error > -1e-12 && error < 1e-12) &&
      !(__builtin_isnan(actual) && __builtin_isnan(expected))) {
    ss_fail(line, what);
    ss_c_dprintf(ss_report, "is %.17g, not %.17g\n", actual, expected);
  }
}

void ss_check_text(int line, const char *what, const char *actual, const char *expected) {
  if (!actual || !ss_same(actual, expected, SS_LONGEST_TEXT)) {
    ss_fail(line, what);
    ss_c_dprintf(ss_report, "is \"%.200s\", not \"%.200s\"\n", actual ? actual : "(null)", expected);
  }
}

void ss_expect_output(int line, const char *output, ss_bytes length) {
  ss_expected.line = line;
  ss_expected.output = output;
  ss_expected.length = length;
}

void ss_expect_end(const char *how, long long detail) {
  ss_expected.how = how;
  ss_expected.detail = detail;
}

void ss_end(const char *how, long long detail) {
  char output[SS_LONGEST_TEXT + 1];
  ss_bytes length = ss_read(ss_output, output);
  ss_bytes same = 0;
  while (same < length && same < ss_expected.length && output[same] == ss_expected.output[same]) {
    same++;
  }
  if (ss_expected.output && (same != length || same != ss_expected.length)) {
    ss_fail(ss_expected.line, "the output");
    ss_c_dprintf(ss_report, "is \"%s\", not \"%s\"\n", output, ss_expected.output);
  }
  if (!ss_same(how, ss_expected.how, SS_LONGEST_TEXT) || detail != ss_expected.detail) {
    ss_expected.failed = 1;
    ss_c_dprintf(ss_report, "FAILED %s: it ends by %s (%lld), not by %s (%lld)\n", ss_expected.name, how,
                 detail, ss_expected.how, ss_expected.detail);
  }
  ss_c_exit(ss_expected.failed ? 100 : 0);
}

/* Runs the tests whose names start with the first argument, or all. */
int ss_main(const struct ss_test *test, int argc, char **argv) {
  int passed = 0;
  int failed = 0;
  ss_bytes prefix = 0;
  while (argc > 1 && argv[1][prefix]) {
    prefix++;
  }
  ss_report = ss_c_dup(1);
  for (; test->name; test++) {
    char errors[SS_LONGEST_TEXT + 1];
    int status;
    if (prefix > 0 && !ss_same(test->name, argv[1], prefix)) {
      continue;
    }
    ss_expected.name = test->name;
    ss_expect_end("return", 0);
    status = ss_run(test, 10);
    passed += status == 0;
    failed += status != 0;
    if (status != 0 && status != 100 << 8) {
      ss_read(ss_errors, errors);
      ss_c_dprintf(ss_report, "FAILED %s: %s %d\n%s", test->name, status & 127 ? "signal" : "exit status",
                   status & 127 ? status & 127 : status >> 8, errors);
    }
  }
  ss_c_dprintf(ss_report, "%d passed, %d failed\n", passed, failed);
  return failed > 0 || (prefix > 0 && passed == 0);
}
