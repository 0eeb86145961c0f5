import org.mozilla.javascript.BaseFunction;
import org.mozilla.javascript.Context;
import org.mozilla.javascript.ContextFactory;
import org.mozilla.javascript.Scriptable;
import org.mozilla.javascript.ScriptableObject;

/** Runs a script in Rhino's interpreter, with {@code print} and with no way to reach Java. */
public final class RhinoHarness extends ContextFactory {
  private static final int MAX_INSTRUCTIONS = 50_000;
  private static final int MAX_CALL_DEPTH = 100;
  private static final int MAX_PRINTED = 4096;
  private static final RhinoHarness FACTORY = new RhinoHarness();

  /** The globals that lead to Java. */
  private static final String[] JAVA = {
    "Packages",
    "java",
    "javax",
    "org",
    "com",
    "edu",
    "net",
    "getClass",
    "JavaAdapter",
    "JavaImporter"
  };

  /** An Error, because a script can neither catch one nor run a {@code finally} for it. */
  private static final class InstructionLimit extends Error {
    private static final long serialVersionUID = 1;
  }

  static {
    // Loads the interpreter now, so that the first input does not pay for it out of its time.
    run("print(/a/.exec('a'), JSON.stringify([1.5]), new Date(0).getTime())");
  }

  private RhinoHarness() {}

  /** What the script printed, and then its value. */
  public static String run(String script) {
    StringBuilder printed = new StringBuilder();
    Context context = FACTORY.enterContext();
    try {
      ScriptableObject scope = context.initStandardObjects();
      for (String name : JAVA) {
        scope.delete(name);
      }
      scope.put("print", scope, new Print(scope, printed));
      Object value = context.evaluateString(scope, script, "input", 1, null);
      // In a script, because the value's own toString may loop too.
      scope.put("$value", scope, value);
      printed.append(context.evaluateString(scope, "'' + $value", "result", 1, null));
    } catch (InstructionLimit limit) {
      printed.append("(instruction limit)");
    } finally {
      Context.exit();
    }
    return printed.substring(0, Math.min(printed.length(), MAX_PRINTED));
  }

  @Override
  protected Context makeContext() {
    Context context = super.makeContext();
    context.setOptimizationLevel(-1);
    context.setClassShutter(name -> false);
    context.setInstructionObserverThreshold(MAX_INSTRUCTIONS);
    context.setMaximumInterpreterStackDepth(MAX_CALL_DEPTH);
    return context;
  }

  /** E4X would bring in the platform's XML parser, which reads files. */
  @Override
  protected boolean hasFeature(Context context, int feature) {
    return feature != Context.FEATURE_E4X && super.hasFeature(context, feature);
  }

  @Override
  protected void observeInstructionCount(Context context, int instructions) {
    throw new InstructionLimit();
  }

  private static final class Print extends BaseFunction {
    private static final long serialVersionUID = 1;

    private final StringBuilder printed;

    Print(Scriptable scope, StringBuilder printed) {
      super(scope, getFunctionPrototype(scope));
      this.printed = printed;
    }

    @Override
    public Object call(Context context, Scriptable scope, Scriptable self, Object[] values) {
      for (int at = 0; at < values.length && printed.length() < MAX_PRINTED; at++) {
        printed.append(Context.toString(values[at])).append(at + 1 < values.length ? ' ' : '\n');
      }
      return Context.getUndefinedValue();
    }
  }
}
