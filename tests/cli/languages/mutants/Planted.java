import java.util.HashMap;
import java.util.Map;

/** A subject for mutants. The input is a word and a number; tests find lines by their comments. */
final class Planted {
  private static final int[] SIZE = {1}; // size
  private static final Map<Integer, Integer> CACHE = new HashMap<>();
  private static int calls;

  static {
    if (SIZE[0] != 1) {
      throw new IllegalArgumentException("the wrong size");
    }
  }

  /** It is initialised by the first input that needs it. */
  private static final class Lazy {
    static final int[] TABLE = {scaled(40)}; // table
  }

  private Planted() {}

  static Object run(String text) {
    String[] parts = text.split(" ");
    int n = Integer.parseInt(parts[1]);
    switch (parts[0]) {
      case "less":
        return n < 3; // less
      case "sum":
        return 10 + n; // sum
      case "both":
        return n > 0 && n < 9 ? "in" : "out"; // both
      case "table":
        return Lazy.TABLE[0];
      case "loop":
        return countTo(n);
      case "cache":
        return CACHE.computeIfAbsent(n, key -> key - 4); // cache
      case "calls":
        return ++calls;
      default:
        throw new IllegalArgumentException("no"); // refuse
    }
  }

  private static int scaled(int n) {
    return n * 5; // scaled
  }

  private static int countTo(int n) {
    long done = 0;
    while (true) {
      try {
        while (done < n) {
          done += 1; // loop
        }
        return (int) done;
      } catch (Throwable ignored) {
        done = 0;
      }
    }
  }
}
