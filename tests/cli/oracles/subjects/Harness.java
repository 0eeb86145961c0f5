import java.util.Arrays;
import java.util.Map;

/** The subject of the export tests, as in harness.py. */
final class Harness {
  static Object run(byte[] data) {
    switch (data.length == 1 ? data[0] : 0) {
      case '=':
        return Map.of(
            "third", 0.1 + 0.2, "list", Arrays.asList(1, null, "é\n"), "big", (1L << 62) + 1);
      case '!':
        throw new IllegalArgumentException();
      case '?':
        throw new IllegalStateException();
      default:
        StringBuilder text = new StringBuilder("hex ");
        for (byte next : data) {
          text.append(Integer.toHexString(0x100 | next & 0xff), 1, 3);
        }
        return text;
    }
  }
}
