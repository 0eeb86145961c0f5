package suitesmith;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.lang.reflect.Array;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.time.Duration;
import java.time.Instant;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.LocalTime;
import java.time.OffsetDateTime;
import java.time.ZoneOffset;
import java.time.ZonedDateTime;
import java.time.format.DateTimeFormatter;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.regex.Pattern;

/** Writes a subject's result as JSON, in the encoding of docs/protocol.md. */
final class Values {
  private static final int MAX_DEPTH = 256;
  private static final Pattern ADDRESS = Pattern.compile("(?<=[\\w;])@[0-9a-f]{5,8}\\b");

  /** The result's JSON is longer than the engine accepts. */
  static final class TooLargeException extends RuntimeException {
    private static final long serialVersionUID = 1;
  }

  private final StringBuilder out = new StringBuilder();
  private final Set<Object> open = Collections.newSetFromMap(new IdentityHashMap<>(4));
  private final int limit;

  private Values(int limit) {
    this.limit = limit;
  }

  static String encode(Object value, int limit) {
    Values writer = new Values(limit);
    writer.write(value);
    String text = writer.out.toString();
    if (text.length() > limit / 3 && text.getBytes(UTF_8).length > limit) {
      throw new TooLargeException();
    }
    return text;
  }

  static String withoutAddresses(String text) {
    return text.indexOf('@') < 0 ? text : ADDRESS.matcher(text).replaceAll("");
  }

  private void write(Object value) {
    if (out.length() > limit) {
      throw new TooLargeException();
    }
    if (value instanceof CharSequence || value instanceof Character) {
      string(value.toString());
    } else if (value == null || value instanceof Boolean || isInteger(value)) {
      out.append(value);
    } else if (value instanceof Double || value instanceof Float) {
      decimal(((Number) value).doubleValue());
    } else if (value instanceof byte[]) {
      StringBuilder hex = new StringBuilder();
      for (byte element : (byte[]) value) {
        hex.append(Character.forDigit(element >> 4 & 15, 16));
        hex.append(Character.forDigit(element & 15, 16));
      }
      tagged("$bytes", hex.toString());
    } else if (open.size() >= MAX_DEPTH || !open.add(value)) {
      tagged("$repr", "...");
    } else {
      compound(value);
      open.remove(value);
    }
  }

  private void compound(Object value) {
    if (value instanceof Map) {
      map((Map<?, ?>) value);
    } else if (value instanceof Set) {
      array(sorted((Set<?>) value));
    } else if (value instanceof Iterable) {
      array((Iterable<?>) value);
    } else if (value.getClass().isArray()) {
      List<Object> elements = new ArrayList<>();
      for (int at = 0; at < Array.getLength(value) && at <= limit; at++) {
        elements.add(Array.get(value, at));
      }
      array(elements);
    } else if (value instanceof Optional) {
      write(((Optional<?>) value).orElse(null));
    } else if (value instanceof Enum) {
      string(((Enum<?>) value).name());
    } else if (!temporal(value)) {
      tagged("$repr", withoutAddresses(String.valueOf(value.toString())));
    }
  }

  private void map(Map<?, ?> map) {
    boolean isPlain = true;
    for (Object key : map.keySet()) {
      isPlain &= key instanceof String && !(map.size() == 1 && ((String) key).startsWith("$"));
    }
    out.append(isPlain ? "{" : "{\"$map\":[");
    String comma = "";
    for (Object key : isPlain ? map.keySet() : sorted(map.keySet())) {
      out.append(comma).append(isPlain ? "" : "[");
      write(key);
      out.append(isPlain ? ':' : ',');
      write(map.get(key));
      out.append(isPlain ? "" : "]");
      comma = ",";
    }
    out.append(isPlain ? "}" : "]}");
  }

  /** The order of a hash table may depend on addresses. */
  private List<Object> sorted(Set<?> set) {
    List<Object> elements = new ArrayList<>(set);
    elements.sort(Comparator.comparing(element -> encode(element, limit)));
    return elements;
  }

  private void array(Iterable<?> elements) {
    out.append('[');
    String comma = "";
    for (Object element : elements) {
      out.append(comma);
      write(element);
      comma = ",";
    }
    out.append(']');
  }

  private boolean temporal(Object value) {
    if (value instanceof LocalDate) {
      tagged("$date", value.toString());
    } else if (value instanceof LocalTime) {
      tagged("$time", DateTimeFormatter.ISO_LOCAL_TIME.format((LocalTime) value));
    } else if (value instanceof LocalDateTime) {
      tagged("$datetime", DateTimeFormatter.ISO_LOCAL_DATE_TIME.format((LocalDateTime) value));
    } else if (value instanceof OffsetDateTime) {
      String text = DateTimeFormatter.ISO_OFFSET_DATE_TIME.format((OffsetDateTime) value);
      tagged("$datetime", text.replace("Z", "+00:00"));
    } else if (value instanceof ZonedDateTime) {
      return temporal(((ZonedDateTime) value).toOffsetDateTime());
    } else if (value instanceof Instant) {
      return temporal(((Instant) value).atOffset(ZoneOffset.UTC));
    } else if (value instanceof Duration) {
      Duration length = ((Duration) value).abs();
      BigDecimal seconds =
          BigDecimal.valueOf(length.getNano(), 9).add(BigDecimal.valueOf(length.getSeconds()));
      String sign = length.equals(value) ? "" : "-";
      tagged("$duration", sign + "PT" + seconds.stripTrailingZeros().toPlainString() + "S");
    } else {
      return false;
    }
    return true;
  }

  private static boolean isInteger(Object value) {
    return Distance.isWhole(value) || value instanceof BigInteger;
  }

  private void decimal(double value) {
    if (Double.isFinite(value)) {
      out.append(value);
    } else {
      tagged("$float", Double.isNaN(value) ? "nan" : value > 0 ? "inf" : "-inf");
    }
  }

  private void tagged(String tag, String text) {
    out.append("{\"").append(tag).append("\":");
    string(text);
    out.append('}');
  }

  private void string(String text) {
    out.append('"');
    for (int at = 0; at < text.length(); ) {
      int code = text.codePointAt(at);
      at += Character.charCount(code);
      if (code == '"' || code == '\\') {
        out.append('\\').append((char) code);
      } else if (code < ' ' || Character.getType(code) == Character.SURROGATE) {
        out.append("\\u").append(Integer.toHexString(0x10000 | code), 1, 5);
      } else {
        out.appendCodePoint(code);
      }
    }
    out.append('"');
  }
}
