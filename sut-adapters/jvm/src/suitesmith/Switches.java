package suitesmith;

/**
 * The calls that code with mutants makes. Each gives what the instruction that it stands for would.
 */
public final class Switches {
  private Switches() {}

  /** A method of the class is entered, or a loop turns. */
  public static void step(int type) {
    Infections.step(type);
  }

  /** A static field of another class is read. */
  public static void use(int type) {
    Infections.use(type);
  }

  /** A class initialiser starts. */
  public static void beginLoad(int type) {
    Infections.beginLoad(type);
  }

  /** A class initialiser ends. */
  public static void endLoad() {
    Infections.endLoad();
  }

  /** The entry point is entered. */
  public static void enter() {
    Infections.enter();
  }

  /** Whether the site's one mutant is on. */
  public static boolean isOn(int site) {
    return Infections.visit(site, 0, 0) == 1;
  }

  /** Whether a jump on two ints is taken. */
  public static boolean jumps(int a, int b, int site) {
    int relation = a < b ? MutantSites.LESS : a == b ? MutantSites.EQUAL : MutantSites.GREATER;
    return (Infections.visit(site, a, b) & relation) != 0;
  }

  /** Whether a jump on two references is taken. */
  public static boolean jumps(Object a, Object b, int site) {
    return jumps(a == b ? 0 : 1, 0, site);
  }

  /** Has the sign of {@code lcmp}, and the size of the difference as far as an int can. */
  public static int order(long a, long b) {
    return sized(Long.compare(a, b), Distance.difference(a, b));
  }

  /** The same for {@code dcmpl} and {@code dcmpg}. */
  public static int order(double a, double b, int ifNaN) {
    return sized(a < b ? -1 : a > b ? 1 : a == b ? 0 : ifNaN, a - b);
  }

  /** The same for {@code fcmpl} and {@code fcmpg}. */
  public static int order(float a, float b, int ifNaN) {
    return order((double) a, b, ifNaN);
  }

  /** An operation on ints. */
  public static int operate(int a, int b, int site) {
    return Arithmetic.ints(Infections.visit(site, a, b), a, b);
  }

  /** An operation on longs. */
  public static long operate(long a, long b, int site) {
    return Arithmetic.longs(Infections.visit(site, a, b), a, b);
  }

  /** An operation on floats. */
  public static float operate(float a, float b, int site) {
    return (float) operate((double) a, b, site);
  }

  /** An operation on doubles. */
  public static double operate(double a, double b, int site) {
    return Arithmetic.doubles(Infections.visit(site, 0, 0), a, b);
  }

  /** A constant. It may be a boolean, so 1 becomes 0. */
  public static int constant(int value, int site) {
    return isOn(site) ? other(value) : value;
  }

  /** A constant. */
  public static long constant(long value, int site) {
    return isOn(site) ? value + 1 : value;
  }

  /** A constant. */
  public static float constant(float value, int site) {
    return isOn(site) ? value + 1 : value;
  }

  /** A constant. */
  public static double constant(double value, int site) {
    return isOn(site) ? value + 1 : value;
  }

  /** A constant, or strings that were joined. */
  public static String constant(String value, int site) {
    return isOn(site) ? other(value) : value;
  }

  /** What a method returns. */
  public static int result(int value, int site) {
    int other = Infections.visit(site, value, 0);
    return other < 0 ? value : other;
  }

  /** The value that a switch looks up. */
  public static int choose(int key, int site) {
    return Infections.visit(site, key, 0) == key ? Infections.plain(site) : key;
  }

  static int other(int value) {
    return value == 1 ? 0 : value + 1;
  }

  static String other(String value) {
    return value.isEmpty() ? "X" : "";
  }

  private static int sized(int sign, double difference) {
    return sign * Math.max(1, (int) Math.abs(difference));
  }
}
