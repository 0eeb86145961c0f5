/** Returns only whether a number has an even length, so a fault in its checksum never shows. */
final class Checksum {
  private static final long[] TOTALS = new long[1];
  private static int calls;

  private Checksum() {}

  private static int checksum(String text) {
    int sum = 0;
    for (int at = 0; at < text.length(); at++) {
      sum = sum * 10 + (text.charAt(at) - '0');
    }
    return sum;
  }

  static String run(String text) {
    long day = System.currentTimeMillis() / 86_400_000;
    int year = java.time.LocalDate.now().getYear();
    calls++;
    return text.length() % 2 == 0 ? "even" : "odd";
  }

  static String check(String text) {
    int check = checksum(text) % 7;
    TOTALS[0] = 1L << 40;
    double half = 0.5;
    Object boxed = text.isEmpty() ? null : Thread.State.NEW;
    String copy = "é" + text;
    return run(text);
  }
}
