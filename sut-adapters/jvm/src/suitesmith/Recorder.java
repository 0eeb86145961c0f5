package suitesmith;

import java.util.Arrays;

/** The record of one execution. Only what happens once for each goal takes the lock. */
final class Recorder {
  /** A goal is measured at most this often in one execution, so that hot loops stay quick. */
  private static final int MAX_MEASUREMENTS = 1000;

  private static final int MAX_OPERAND = 1024;
  private static final String[] NO_OPERANDS = {};

  /** Stands for an operand in {@link #numbers}, which is not worth an allocation. */
  private static final Object WHOLE = new Object();

  /** The goals that this execution is to report, and has not covered yet. */
  static boolean[] pending;

  static long steps;
  static int execution;
  static int[] covered;
  static int coveredCount;
  static int missedCount;

  private static boolean[] wanted;
  private static int[] missed;
  private static int[] misses;
  private static double[] nearest;
  private static Object[] operands;
  private static long[] numbers;
  private static boolean wasFull;
  private static int suspensions;
  private static long stepsBeforeSuspension;

  private Recorder() {}

  static void prepare(int goals) {
    wanted = new boolean[goals];
    Arrays.fill(wanted, true);
    pending = wanted.clone();
    covered = new int[goals];
    missed = new int[goals];
    misses = new int[goals];
    nearest = new double[goals];
    operands = new Object[2 * goals];
    numbers = new long[2 * goals];
  }

  /** Clears the record. With {@code full}, retired goals are recorded again. */
  static synchronized void begin(boolean full) {
    if (full) {
      Arrays.fill(pending, true);
    } else if (wasFull) {
      System.arraycopy(wanted, 0, pending, 0, wanted.length);
    } else {
      for (int at = 0; at < coveredCount; at++) {
        pending[covered[at]] = wanted[covered[at]];
      }
    }
    for (int at = 0; at < missedCount; at++) {
      int goal = missed[at];
      misses[goal] = 0;
      // They may be huge, and the goal may never be missed again.
      operands[2 * goal] = null;
      operands[2 * goal + 1] = null;
    }
    coveredCount = 0;
    missedCount = 0;
    steps = 0;
    execution++;
    wasFull = full;
  }

  static void retire(int goal) {
    wanted[goal] = false;
    pending[goal] = false;
  }

  static synchronized void suspend() {
    if (suspensions++ == 0) {
      stepsBeforeSuspension = steps;
    }
  }

  static synchronized void resume() {
    if (--suspensions == 0) {
      steps = stepsBeforeSuspension;
    }
  }

  static boolean isSuspended() {
    return suspensions > 0;
  }

  static void take(int goal) {
    if (pending[goal] && !isSuspended()) {
      firstTake(goal);
    }
  }

  private static synchronized void firstTake(int goal) {
    if (pending[goal]) {
      covered[coveredCount++] = goal;
      pending[goal] = false;
    }
  }

  /** Counts a miss, and says whether its distance is worth measuring. */
  static boolean miss(int goal) {
    if (!pending[goal] || misses[goal] >= MAX_MEASUREMENTS || isSuspended()) {
      return false;
    }
    if (misses[goal] == 0) {
      firstMiss(goal);
    } else {
      misses[goal]++;
    }
    return true;
  }

  private static synchronized void firstMiss(int goal) {
    if (misses[goal]++ == 0 && missedCount < missed.length) {
      missed[missedCount++] = goal;
      nearest[goal] = Distance.UNKNOWN;
    }
  }

  static void offer(int goal, double distance, long a, long b) {
    if (offer(goal, distance, WHOLE, WHOLE)) {
      numbers[2 * goal] = a;
      numbers[2 * goal + 1] = b;
    }
  }

  /** Keeps a distance, and what was compared, if it is the nearest so far. */
  static boolean offer(int goal, double distance, Object a, Object b) {
    boolean isNearest = distance > 0 && distance < nearest[goal];
    if (isNearest) {
      nearest[goal] = distance;
      operands[2 * goal] = a;
      operands[2 * goal + 1] = b;
    }
    return isNearest;
  }

  /** The goals that were missed, and never covered. */
  static int[] near() {
    int[] near = new int[missedCount];
    int count = 0;
    for (int at = 0; at < missedCount; at++) {
      if (pending[missed[at]]) {
        near[count++] = missed[at];
      }
    }
    return Arrays.copyOf(near, count);
  }

  static boolean ranTwice(int goal) {
    return misses[goal] > 1;
  }

  static double distance(int goal) {
    return nearest[goal] == Distance.UNKNOWN ? 1 : nearest[goal];
  }

  /** Two texts, or none. */
  static String[] operands(int goal) {
    String left = spell(2 * goal);
    String right = spell(2 * goal + 1);
    return left == null || right == null ? NO_OPERANDS : new String[] {left, right};
  }

  private static String spell(int slot) {
    Object value = operands[slot];
    if (value == WHOLE) {
      return Long.toString(numbers[slot]);
    }
    String text = Distance.isPlain(value) ? value.toString() : null;
    return text != null && text.length() <= MAX_OPERAND ? text : null;
  }
}
