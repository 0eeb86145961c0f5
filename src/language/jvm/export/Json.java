package suitesmith;

import java.math.BigInteger;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.stream.IntStream;

/** Reads and compares JSON with its types: an integer is exact, and is not a float. */
final class Json {
  private final String text;
  private int at;

  private Json(String text) {
    this.text = text;
  }

  /** What is not JSON gives an object that equals nothing. */
  static Object read(String text) {
    try {
      Json reader = new Json(text);
      Object value = reader.value();
      return text.substring(reader.at).isBlank() ? value : new Object();
    } catch (IndexOutOfBoundsException | NumberFormatException malformed) {
      return new Object();
    }
  }

  static boolean same(Object a, Object b, Double tolerance) {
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
      return Math.abs(x - y) <= tolerance * Math.max(1, Math.max(Math.abs(x), Math.abs(y)));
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
    while (Character.isWhitespace(text.charAt(at))) {
      at++;
    }
    boolean found = text.startsWith(token, at);
    at += found ? token.length() : 0;
    return found;
  }

  private Object value() {
    if (eat("[")) {
      List<Object> elements = new ArrayList<>();
      while (!eat("]")) {
        elements.add(value());
        eat(",");
      }
      return elements;
    } else if (eat("{")) {
      return object();
    } else if (eat("\"")) {
      return string();
    } else if (eat("true")) {
      return true;
    } else if (eat("false")) {
      return false;
    }
    return eat("null") ? null : number();
  }

  private Object object() {
    Map<Object, Object> members = new HashMap<>();
    while (!eat("}")) {
      Object key = value();
      eat(":");
      members.put(key, value());
      eat(",");
    }
    // The pairs of a map whose keys are not strings have no order either.
    if (members.keySet().equals(Set.of("$map")) && members.get("$map") instanceof List) {
      for (Object pair : (List<?>) members.remove("$map")) {
        members.put(((List<?>) pair).get(0), ((List<?>) pair).get(1));
      }
    }
    return members;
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
    return digits.matches("-?\\d+") ? new BigInteger(digits) : (Object) Double.valueOf(digits);
  }
}
