package suitesmith;

import java.util.Arrays;

/** The cases of one switch. */
final class Table {
  private static final int RECENT = 256;

  private final Object[] keys;
  private final int[] numbers;
  private final int[] goalOfKey;
  private final int none;

  /**
   * The values met lately, each with the number of its execution. An interpreter's main switch sees
   * few values very often, and one that came before shows nothing new.
   */
  private long[] recent;

  private int latestExecution;

  /** The keys are sorted, and are all Integers or all Strings. */
  Table(Object[] keys, int[] goalOfKey, int none) {
    this.keys = keys;
    this.goalOfKey = goalOfKey;
    this.none = none;
    numbers = new int[keys.length];
    for (int at = 0; at < keys.length; at++) {
      // Of a number, this is the number.
      numbers[at] = keys[at].hashCode();
    }
  }

  void choose(int value) {
    long stamp = (long) Recorder.execution << 32 | value & 0xffffffffL;
    if ((recent == null || recent[value & RECENT - 1] != stamp) && !Recorder.isSuspended()) {
      measure(value, stamp);
    }
  }

  void choose(String value) {
    take(Arrays.binarySearch(keys, value));
    for (int at = 0; at < keys.length; at++) {
      if (Recorder.miss(goalOfKey[at])) {
        Recorder.offer(goalOfKey[at], Distance.equal(value, keys[at]), value, keys[at]);
      }
    }
  }

  private void measure(int value, long stamp) {
    // The first value is not remembered, so that a second run of the switch is counted.
    if (latestExecution == Recorder.execution) {
      if (recent == null) {
        recent = new long[RECENT];
      }
      recent[value & RECENT - 1] = stamp;
    }
    latestExecution = Recorder.execution;
    take(Arrays.binarySearch(numbers, value));
    // A goal's keys are met together or apart; either way its miss counts once.
    int counted = -1;
    for (int at = 0; at < numbers.length; at++) {
      int goal = goalOfKey[at];
      if (Recorder.pending[goal] && (goal <= counted || Recorder.miss(goal))) {
        Recorder.offer(goal, Math.abs((long) value - numbers[at]), value, numbers[at]);
      }
      counted = Math.max(counted, goal);
    }
  }

  private void take(int found) {
    Recorder.take(found >= 0 ? goalOfKey[found] : none);
    Recorder.miss(none);
  }
}
