package suitesmith;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.FileOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** Records the values of observed variables, in the log that src/subject/watch.rs describes. */
public final class Watch {
  private static final int SHOWN = 3;
  private static final int MAX_SHOWN_LENGTH = 60;
  private static final long PRIME = 0x100000001b3L;
  private static final long BASIS = 0xcbf29ce484222325L;

  /** Null unless variables are observed. */
  private static OutputStream log;

  private static long[] counts = {};
  private static long[] digests;
  private static String[] first;
  private static long input;
  private static long clockShift;

  /** Enters every digest once the subject has a date that we could not shift. */
  private static long salt;

  private Watch() {}

  /** Returns the classes with their probes. */
  static Map<String, byte[]> start(Settings settings, Map<String, byte[]> plain)
      throws IOException {
    List<String> sites = Files.readAllLines(Path.of(settings.one("watch")));
    open(sites.size(), new FileOutputStream(System.getenv("SUITESMITH_WATCH_LOG"), true));
    clockShift = 1000 * Long.parseLong(System.getenv("SUITESMITH_WATCH_SHIFT"));
    Watcher watcher = new Watcher(sites);
    Map<String, byte[]> instrumented = new HashMap<>();
    for (Map.Entry<String, byte[]> entry : plain.entrySet()) {
      try {
        instrumented.put(entry.getKey(), watcher.instrument(entry.getValue()));
      } catch (RuntimeException unreadable) {
        // The analysis has not read it either, so it has no sites.
      }
    }
    return instrumented;
  }

  static void open(int probes, OutputStream stream) {
    counts = new long[probes];
    digests = new long[probes];
    first = new String[probes * SHOWN];
    log = stream;
  }

  static synchronized void begin(byte[] bytes) {
    if (log != null) {
      Arrays.fill(counts, 0);
      salt = 0;
      input = BASIS;
      for (byte next : bytes) {
        input = (input ^ (next & 0xff)) * PRIME;
      }
    }
  }

  static synchronized void end() throws IOException {
    if (log == null) {
      return;
    }
    List<Object> values = new ArrayList<>();
    for (int probe = 0; probe < counts.length; probe++) {
      if (counts[probe] > 0) {
        int from = probe * SHOWN;
        Object shown = Arrays.copyOfRange(first, from, from + (int) Math.min(counts[probe], SHOWN));
        values.add(List.of(probe, counts[probe], digests[probe], shown));
      }
    }
    log.write((Values.encode(List.of(input, values), Integer.MAX_VALUE) + "\n").getBytes(UTF_8));
  }

  /** For a variable whose value is an address. */
  public static void defined(int probe) {
    defined(0L, probe);
  }

  public static void defined(int value, int probe) {
    defined((long) value, probe);
  }

  public static synchronized void defined(long value, int probe) {
    int place = note(probe, value);
    if (place >= 0) {
      first[place] = Long.toString(value);
    }
  }

  public static void defined(float value, int probe) {
    defined((double) value, probe);
  }

  public static synchronized void defined(double value, int probe) {
    int place = note(probe, Double.doubleToLongBits(value));
    if (place >= 0) {
      first[place] = Double.toString(value);
    }
  }

  /** None of the subject's own code runs, so an object of its own counts by its class alone. */
  public static synchronized void defined(Object value, int probe) {
    if (value instanceof Double || value instanceof Float) {
      defined(((Number) value).doubleValue(), probe);
      return;
    }
    String text = textOf(value);
    long kind = value instanceof String ? text.length() : -1;
    int place = note(probe, kind << 32 ^ text.hashCode());
    if (place >= 0) {
      String cut =
          text.length() > MAX_SHOWN_LENGTH ? text.substring(0, MAX_SHOWN_LENGTH) + "…" : text;
      cut = new String(cut.getBytes(UTF_8), UTF_8);
      first[place] = value instanceof String ? '"' + cut + '"' : cut;
    }
  }

  private static String textOf(Object value) {
    Class<?> type = value == null ? String.class : value.getClass();
    if (value instanceof Enum) {
      return ((Enum<?>) value).name();
    }
    boolean isValue =
        type == String.class
            || type == StringBuilder.class
            || type == Boolean.class
            || type == Character.class
            || type == BigInteger.class
            || type == BigDecimal.class
            || Distance.isWhole(value);
    return isValue ? String.valueOf(value) : type.isSynthetic() ? "a lambda" : type.getName();
  }

  /** Returns the value's place among those shown, or -1. */
  private static int note(int probe, long bits) {
    if (Recorder.isSuspended()) {
      return -1;
    }
    long count = counts[probe]++;
    long mixed = ((count == 0 ? BASIS : digests[probe]) ^ bits ^ salt) * PRIME;
    digests[probe] = mixed ^ mixed >>> 32;
    return count < SHOWN ? probe * SHOWN + (int) count : -1;
  }

  public static long currentTimeMillis() {
    return System.currentTimeMillis() - clockShift;
  }

  public static synchronized void readDate() {
    salt = clockShift;
  }
}
