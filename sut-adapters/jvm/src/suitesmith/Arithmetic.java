package suitesmith;

/** The operators that mutants exchange, known by their symbols. */
final class Arithmetic {
  /** In the order of the opcodes from {@code IADD} in fours, then from {@code ISHL} in twos. */
  static final String[] SYMBOLS = {"+", "-", "*", "/", "%", "<<", ">>", ">>>", "&", "|", "^"};

  static final int ADD = 0;
  static final int SUBTRACT = 1;
  static final int MULTIPLY = 2;
  static final int DIVIDE = 3;
  static final int REMAINDER = 4;
  static final int LEFT = 5;
  static final int RIGHT = 6;
  static final int UNSIGNED_RIGHT = 7;
  static final int AND = 8;
  static final int OR = 9;

  private static final int[] RIVALS = {
    SUBTRACT, ADD, DIVIDE, MULTIPLY, MULTIPLY, RIGHT, LEFT, LEFT, OR, AND, AND
  };

  private Arithmetic() {}

  static int rival(int operator) {
    return RIVALS[operator];
  }

  /** Whether the operator and its rival are sure to give the same. */
  static boolean agrees(int operator, long a, long b, boolean areInts) {
    int rival = rival(operator);
    if (b == 0 && operator >= MULTIPLY && operator <= REMAINDER) {
      return false;
    }
    return areInts
        ? ints(operator, (int) a, (int) b) == ints(rival, (int) a, (int) b)
        : longs(operator, a, b) == longs(rival, a, b);
  }

  static int ints(int operator, int a, int b) {
    boolean isShift = operator >= LEFT && operator <= UNSIGNED_RIGHT;
    long wide = operator == UNSIGNED_RIGHT ? Integer.toUnsignedLong(a) : a;
    return (int) longs(operator, wide, isShift ? b & 31 : b);
  }

  static long longs(int operator, long a, long b) {
    switch (operator) {
      case ADD:
        return a + b;
      case SUBTRACT:
        return a - b;
      case MULTIPLY:
        return a * b;
      case DIVIDE:
        return a / b;
      case REMAINDER:
        return a % b;
      case LEFT:
        return a << b;
      case RIGHT:
        return a >> b;
      case UNSIGNED_RIGHT:
        return a >>> b;
      case AND:
        return a & b;
      case OR:
        return a | b;
      default:
        return a ^ b;
    }
  }

  /** Rounded to a float, this is also the result for floats. */
  static double doubles(int operator, double a, double b) {
    switch (operator) {
      case ADD:
        return a + b;
      case SUBTRACT:
        return a - b;
      case MULTIPLY:
        return a * b;
      case DIVIDE:
        return a / b;
      default:
        return a % b;
    }
  }
}
