package suitesmith;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.BufferedWriter;
import java.io.IOException;
import java.io.OutputStreamWriter;
import java.io.Writer;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.FutureTask;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import org.objectweb.asm.Opcodes;
import org.objectweb.asm.tree.ClassNode;
import org.objectweb.asm.tree.MethodInsnNode;

/**
 * The JVM front end of `suitesmith observe`. It prints a line of JSON for each method, or one with
 * a string that says why the classes cannot be used.
 */
public final class Analysis implements Opcodes {
  /** Expressions are followed by recursion, and a method may be one expression of 64 KiB. */
  private static final long STACK = 256 << 20;

  private final Settings settings;
  private final Hierarchy hierarchy;
  private final Set<String> tests = new HashSet<>();
  private final Map<Body, Integer> numbers = new LinkedHashMap<>();
  private final Map<String, List<Integer>> overriders = new HashMap<>();

  /** Null where there are no entry points. */
  private CallGraph graph;

  private Analysis(Settings settings) throws StartException {
    this.settings = settings;
    hierarchy = new Hierarchy(Classpath.read(settings.all("path"), List.of("")));
    if (hierarchy.classes.isEmpty()) {
      throw new StartException("there is no class in " + String.join(", ", settings.all("path")));
    }
  }

  /** Each argument is `key=value`. */
  public static void main(String[] arguments)
      throws IOException, InterruptedException, ExecutionException {
    Writer out = new BufferedWriter(new OutputStreamWriter(System.out, UTF_8));
    FutureTask<Void> task =
        new FutureTask<>(
            () -> {
              try {
                new Analysis(new Settings(arguments)).print(out);
              } catch (StartException | IllegalArgumentException error) {
                out.write(Values.encode(error.getMessage(), Integer.MAX_VALUE) + "\n");
              }
              return null;
            });
    new Thread(null, task, "analysis", STACK).start();
    task.get();
    out.flush();
  }

  private void print(Writer out) throws IOException, StartException {
    if (!settings.all("entry").isEmpty()) {
      graph = new CallGraph(hierarchy);
      for (String entry : settings.all("entry")) {
        enter(entry);
      }
      graph.solve();
    }
    Set<String> only = new HashSet<>(settings.all("function"));
    for (ClassNode type : hierarchy.classes.values()) {
      for (Body body : isRanked(type.name) ? hierarchy.methods(type) : List.<Body>of()) {
        boolean isWanted = only.isEmpty() || only.contains(body.name());
        if (isWanted && (graph == null || graph.reaches(body))) {
          numbers.put(body, numbers.size());
        }
      }
    }
    Sources sources = new Sources(settings);
    for (Body body : numbers.keySet()) {
      Sources.Source source = sources.find(Classes.sourceOf(body.owner));
      Flow flow = new Flow(hierarchy, body, this::targets, source.lines);
      out.write(Values.encode(flow.describe(source.name), Integer.MAX_VALUE) + "\n");
    }
  }

  /** `Class#method`, or a whole class, which is then taken for test code. `*` matches anything. */
  private void enter(String entry) throws StartException {
    String[] parts = entry.split("#", 2);
    Pattern pattern = Pattern.compile(Pattern.quote(parts[0]).replace("*", "\\E.*\\Q"));
    boolean found = false;
    for (ClassNode type : hierarchy.classes.values()) {
      if (!pattern.matcher(type.name.replace('/', '.')).matches()) {
        continue;
      }
      for (String ancestor : hierarchy.ancestors(type.name)) {
        ClassNode owner = hierarchy.classes.get(ancestor);
        for (Body body : owner == null ? List.<Body>of() : hierarchy.methods(owner)) {
          boolean isOpen = (body.method.access & ACC_PRIVATE) == 0;
          if (parts.length == 1 ? isOpen : body.method.name.equals(parts[1])) {
            graph.enter(type, body);
            found = true;
          }
        }
      }
      if (parts.length == 1) {
        tests.add(type.name);
      }
    }
    if (!found) {
      throw new StartException(
          "no method matches the entry `" + entry + "`; write `pkg.Class` or `pkg.Class#method`");
    }
  }

  private boolean isRanked(String name) {
    List<String> prefixes = settings.all("instrument");
    String dotted = name.replace('/', '.');
    return !tests.contains(name)
        && !tests.contains(name.replaceFirst("\\$.*", ""))
        && (prefixes.isEmpty()
            || prefixes.stream().anyMatch(prefix -> dotted.startsWith(prefix.replace("*", ""))));
  }

  /** Without a call graph, a virtual call may go to any class that fits. */
  private List<Integer> targets(MethodInsnNode call) {
    if (graph != null) {
      return numbered(graph.site(call).targets);
    }
    String signature = call.name + call.desc;
    return overriders.computeIfAbsent(
        call.getOpcode() + call.owner + "." + signature,
        key -> {
          List<Body> bodies = new ArrayList<>();
          Body named = hierarchy.resolve(call.owner, signature);
          bodies.add(named);
          boolean isPrivate = named != null && (named.method.access & ACC_PRIVATE) != 0;
          if (call.getOpcode() != INVOKESTATIC && call.getOpcode() != INVOKESPECIAL && !isPrivate) {
            for (ClassNode type : hierarchy.instantiable(call.owner)) {
              bodies.add(hierarchy.resolve(type.name, signature));
            }
          }
          return numbered(bodies);
        });
  }

  private List<Integer> numbered(Collection<Body> bodies) {
    return bodies.stream()
        .map(numbers::get)
        .filter(Objects::nonNull)
        .distinct()
        .sorted()
        .collect(Collectors.toList());
  }
}
