package suitesmith;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;

import java.math.BigInteger;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.function.Supplier;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import java.util.stream.IntStream;

/** Compares results as suitesmith does: as JSON with its types, or as printed text. */
final class Json {
  private static final Pattern WORD = Pattern.compile("(?s)[A-Za-z0-9.+-]+|.");
  private static final Set<String> TAGS =
      Set.of("$float", "$bytes", "$repr", "$date", "$time", "$datetime", "$duration");

  private final String text;
  private int at;

  private Json(String text) {
    this.text = text;
  }

  static boolean sameJson(String a, String b, Double tolerance) {
    return a.equals(b) || same(read(a), read(b), tolerance);
  }

  /** A value may be printed as it is, with or without a line end, or as JSON. */
  static boolean spells(byte[] printed, String json, Double tolerance) {
    String plain = plain(json);
    String text = new String(printed, ISO_8859_1);
    String decoded = new String(printed, UTF_8);
    return sameText(plain, text, tolerance)
        || sameText(plain, text.replaceFirst("\r?\n\\z", ""), tolerance)
        || Arrays.equals(decoded.getBytes(UTF_8), printed) && sameJson(json, decoded, tolerance);
  }

  /** A value with no JSON around it, with one character for each byte. */
  private static String plain(String json) {
    Object value = read(json);
    Map.Entry<?, ?> tagged =
        value instanceof Map.Entry
            ? (Map.Entry<?, ?>) value
            : Map.entry("", value instanceof String ? value : json);
    String text = (String) tagged.getValue();
    StringBuilder out = new StringBuilder();
    if (tagged.getKey().equals("$bytes")) {
      for (int at = 0; at < text.length(); at += 2) {
        out.append((char) Integer.parseInt(text, at, at + 2, 16));
      }
      return out.toString();
    }
    for (int code : text.codePoints().toArray()) {
      byte[] alone = {(byte) 0xed, (byte) (0x80 | code >> 6 & 0x3f), (byte) (0x80 | code & 0x3f)};
      boolean isAlone = Character.getType(code) == Character.SURROGATE;
      out.append(
          new String(isAlone ? alone : Character.toString(code).getBytes(UTF_8), ISO_8859_1));
    }
    return out.toString();
  }

  /** Under a tolerance, words that are numbers compare as numbers. */
  private static boolean sameText(String a, String b, Double tolerance) {
    if (a.equals(b) || tolerance == null) {
      return a.equals(b);
    }
    String[] ours = WORD.matcher(a).results().map(MatchResult::group).toArray(String[]::new);
    String[] theirs = WORD.matcher(b).results().map(MatchResult::group).toArray(String[]::new);
    return ours.length == theirs.length
        && IntStream.range(0, ours.length).allMatch(i -> sameJson(ours[i], theirs[i], tolerance));
  }

  /**
   * A tagged value is a {@code Map.Entry}. What is not JSON gives an object that equals nothing.
   */
  private static Object read(String text) {
    try {
      Json reader = new Json(text);
      Object value = reader.value();
      return text.substring(reader.at).matches("[ \t\n\f\r]*") ? value : new Object();
    } catch (IndexOutOfBoundsException | IllegalArgumentException | StackOverflowError malformed) {
      return new Object();
    }
  }

  private static boolean same(Object a, Object b, Double tolerance) {
    if (a instanceof List && b instanceof List) {
      List<?> ours = (List<?>) a;
      List<?> theirs = (List<?>) b;
      return ours.size() == theirs.size()
          && IntStream.range(0, ours.size())
              .allMatch(i -> same(ours.get(i), theirs.get(i), tolerance));
    }
    if (a instanceof Map && b instanceof Map) {
      Map<?, ?> ours = (Map<?, ?>) a;
      Map<?, ?> theirs = (Map<?, ?>) b;
      return ours.keySet().equals(theirs.keySet())
          && ours.keySet().stream()
              .allMatch(key -> same(ours.get(key), theirs.get(key), tolerance));
    }
    boolean hasFloat = a instanceof Double || b instanceof Double;
    if (tolerance != null && hasFloat && a instanceof Number && b instanceof Number) {
      double x = ((Number) a).doubleValue();
      double y = ((Number) b).doubleValue();
      return Double.isFinite(x - y)
          && Math.abs(x - y) <= tolerance * Math.max(1, Math.max(Math.abs(x), Math.abs(y)));
    }
    return Objects.equals(a, b);
  }

  static boolean isWhole(Object value) {
    return value instanceof Integer
        || value instanceof Long
        || value instanceof Short
        || value instanceof Byte;
  }

  private boolean eat(String token) {
    while (" \t\n\f\r".indexOf(text.charAt(at)) >= 0) {
      at++;
    }
    boolean found = text.startsWith(token, at);
    at += found ? token.length() : 0;
    return found;
  }

  private void expect(String token) {
    if (!eat(token)) {
      throw new IllegalArgumentException();
    }
  }

  private <T> List<T> items(String close, Supplier<T> item) {
    List<T> items = new ArrayList<>();
    while (!eat(close)) {
      expect(items.isEmpty() ? "" : ",");
      items.add(item.get());
    }
    return items;
  }

  private Object value() {
    if (eat("[")) {
      return items("]", this::value);
    } else if (eat("{")) {
      return object(items("}", this::member));
    } else if (eat("\"")) {
      return string();
    } else if (eat("true")) {
      return true;
    } else if (eat("false")) {
      return false;
    }
    return eat("null") ? null : number();
  }

  private List<?> member() {
    expect("\"");
    String key = string();
    expect(":");
    return Arrays.asList(key, value());
  }

  private static Object object(List<List<?>> members) {
    Object key = members.size() == 1 ? members.get(0).get(0) : "";
    Object content = members.size() == 1 ? members.get(0).get(1) : null;
    if (TAGS.contains(key) && content instanceof String) {
      String text = (String) content;
      // A time of day with an offset is none that suitesmith knows.
      if (!key.equals("$time") || !text.matches(".*[+-].*")) {
        return Map.entry(key, key.equals("$bytes") ? text.toLowerCase(Locale.ROOT) : text);
      }
    }
    boolean isMap =
        key.equals("$map")
            && content instanceof List
            && ((List<?>) content)
                .stream().allMatch(x -> x instanceof List && ((List<?>) x).size() == 2);
    Map<Object, Object> map = new HashMap<>();
    for (Object pair : isMap ? (List<?>) content : members) {
      map.put(((List<?>) pair).get(0), ((List<?>) pair).get(1));
    }
    return map;
  }

  private String string() {
    StringBuilder out = new StringBuilder();
    for (char next = text.charAt(at++); next != '"'; next = text.charAt(at++)) {
      if (next != '\\') {
        out.append(next);
      } else if (text.charAt(at++) == 'u') {
        out.append((char) Integer.parseInt(text, at, at + 4, 16));
        at += 4;
      } else {
        out.append("\"\\/\b\f\n\r\t".charAt("\"\\/bfnrt".indexOf(text.charAt(at - 1))));
      }
    }
    return out.toString();
  }

  private Object number() {
    int start = at;
    while (at < text.length() && "+-.0123456789eE".indexOf(text.charAt(at)) >= 0) {
      at++;
    }
    String digits = text.substring(start, at);
    if (digits.matches("-?\\d+")) {
      return new BigInteger(digits);
    } else if (digits.matches("[+.].*")) {
      throw new IllegalArgumentException();
    }
    double number = Double.parseDouble(digits);
    return Double.isFinite(number)
        ? (Object) number
        : Map.entry("$float", number > 0 ? "inf" : "-inf");
  }
}
