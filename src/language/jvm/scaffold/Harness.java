/** suitesmith calls {@code run} with each input. Replace its body with a call of your program. */
public final class Harness {
  private Harness() {}

  /** Returns how deep the brackets go. Numbers, strings, lists and maps will all do. */
  public static int run(String text) {
    int depth = 0;
    int deepest = 0;
    for (char character : text.toCharArray()) {
      if (character == '[') {
        depth++;
        if (depth > deepest) {
          deepest = depth;
        }
      } else if (character == ']') {
        if (depth == 0) {
          throw new IllegalArgumentException("a bracket closes nothing");
        }
        depth--;
      }
    }
    return deepest;
  }
}
