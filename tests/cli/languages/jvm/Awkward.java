import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.Callable;

/** Code that an instrumenter could easily change. {@code run} logs all that happens in it. */
final class Awkward {
  private static final List<Object> LOG = new ArrayList<>();

  private Awkward() {}

  public static void main(String[] arguments) {
    System.out.print(run(""));
  }

  static String run(String input) {
    LOG.clear();
    double[] doubles = {Double.NaN, -0.0, 0.0, 1, Double.POSITIVE_INFINITY};
    for (double a : doubles) {
      for (double b : doubles) {
        LOG.add(List.of(a < b, a <= b, a > b, a >= b, a == b, a != b, !(a < b)));
        LOG.add(List.of((float) a < (float) b, (float) a >= (float) b));
      }
    }
    long[] longs = {Long.MIN_VALUE, -1, 0, Long.MAX_VALUE};
    for (long a : longs) {
      for (long b : longs) {
        LOG.add(List.of(a < b, a == b, (int) a > (int) b, new Child(a, b).value));
      }
    }
    // "Aa" and "BB" have one hash code.
    String[] texts = {"Aa", "BB", "C#", "", "aa", null};
    for (String a : texts) {
      attempt(() -> choose(a));
      for (String b : texts) {
        attempt(() -> List.of(a.equals(b), a.equalsIgnoreCase(b), Objects.equals(a, b)));
        attempt(() -> List.of(a.compareTo(b) < 0, a.endsWith(b), a.indexOf(b), a.contains(b)));
      }
      attempt(() -> ((Object) new Spy()).equals(a) || Arrays.asList(new Spy(), a).contains(a));
    }
    attempt(() -> Broken.VALUE);
    return LOG.toString();
  }

  private static void attempt(Callable<Object> action) {
    try {
      synchronized (LOG) {
        LOG.add(action.call());
      }
    } catch (LinkageError error) {
      LOG.add("not initialised");
    } catch (Exception error) {
      LOG.add(error.getClass());
    } finally {
      LOG.add("finally");
    }
  }

  private static int choose(String text) {
    switch (text) {
      case "Aa":
        return 1;
      case "BB":
      case "":
        return 2;
      default:
        return 3;
    }
  }

  private static final class Spy {
    @Override
    public boolean equals(Object other) {
      return !LOG.add("equals " + other);
    }

    @Override
    public int hashCode() {
      return LOG.add("hashCode") ? 1 : 0;
    }
  }

  private static class Parent {
    final String value;

    Parent(StringBuilder value) {
      this.value = value.toString();
    }
  }

  /** Branches while objects are not initialised yet, which the verifier watches closely. */
  private static final class Child extends Parent {
    Child(long a, long b) {
      super(new StringBuilder(a < b ? "less" : "more"));
    }
  }

  private static final class Broken {
    static final int VALUE = Integer.parseInt("x");
  }
}
