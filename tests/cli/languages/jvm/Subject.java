import java.io.IOException;
import java.math.BigInteger;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Set;

/** A subject with one of everything. An input is a word that picks it, and an argument. */
final class Subject {
  private static final Set<String> NAMES = Set.of("abc", "wxyz");
  private static final List<long[]> HOARD = new ArrayList<>();
  private static String greeting = "not initialised";

  private Subject() {}

  static void fuzzerInitialize() {
    greeting = "initialised";
  }

  static Object fuzzerTestOneInput(byte[] input) {
    return List.of(greeting, input);
  }

  static Object run(String input) throws IOException {
    String word = input.split(" ")[0];
    String text = input.substring(word.length()).trim();
    switch (word) {
      case "equal":
        return Integer.parseInt(text) == 73; // equal
      case "less":
        return Integer.parseInt(text) < 3; // less
      case "wide":
        return Long.parseLong(text) == 4611686018427387904L; // wide
      case "float":
        return Double.parseDouble(text) <= 0.25; // float
      case "text":
        return text.equals("abc"); // text
      case "prefix":
        return text.startsWith("abc"); // prefix
      case "suffix":
        return text.endsWith("abc"); // suffix
      case "inside":
        return text.contains("abc"); // inside
      case "member":
        return NAMES.contains(text) ? 1 : 0; // member
      case "dense":
        return dense(Integer.parseInt(text));
      case "sparse":
        return sparse(Integer.parseInt(text));
      case "named":
        return named(text);
      case "sums":
        return sums(Long.parseLong(text.split(" ")[0]), Long.parseLong(text.split(" ")[1]));
      case "word":
        return text.equals("xylophonic") ? "reached" : "missed";
      case "lazy":
        return Lazy.VALUE;
      case "value":
        Object[] maps = {Collections.singletonMap(1, null), Map.of("é\udc00", true)};
        byte[] bytes = {0, -1};
        return List.of(BigInteger.TWO.pow(70), 1.5, Double.NaN, bytes, maps[0], maps[1]);
      case "date":
        return Instant.parse("2024-02-29T07:32:00.5Z");
      default:
        return misbehave(word);
    }
  }

  private static String sums(long x, long y) {
    return x + y == 1234567 && 3 * x - y == 1765433 ? "reached" : "missed";
  }

  private static int dense(int number) {
    switch (number) { // dense
      case 1:
        return 5;
      case 2:
        return 6;
      case 3:
        return 7;
      default:
        return 0;
    }
  }

  private static int sparse(int number) {
    switch (number) { // sparse
      case 1:
        return 5;
      case 1000:
        return 6;
      default:
        return 0;
    }
  }

  private static int named(String name) {
    switch (name) { // named
      case "abc":
        return 5;
      case "abdxy":
        return 6;
      default:
        return 0;
    }
  }

  private static Object misbehave(String word) throws IOException {
    switch (word) {
      case "refuse":
        throw new NumberFormatException("no");
      case "crash":
        throw new IllegalStateException("crash"); // crash
      case "overflow":
        return misbehave(word);
      case "exit":
        System.exit(7);
        return null;
      case "chatter":
        System.out.println("x".repeat(1000000));
        return new String(System.in.readAllBytes());
      default:
        while (true) {
          if (word.equals("flood")) {
            System.out.println("x".repeat(1000));
          } else if (word.equals("hoard")) {
            HOARD.add(new long[1 << 20]);
          }
        }
    }
  }

  private static final class Lazy {
    static final int VALUE = dense(2);
  }
}
