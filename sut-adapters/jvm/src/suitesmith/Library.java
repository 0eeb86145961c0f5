package suitesmith;

import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.objectweb.asm.Opcodes;
import org.objectweb.asm.Type;
import org.objectweb.asm.tree.ClassNode;
import org.objectweb.asm.tree.MethodInsnNode;
import suitesmith.PointsTo.Reference;

/**
 * Stands for all code that is not analysed. It may call back any object that it was given, and
 * return it from any call whose type fits.
 */
final class Library implements Opcodes {
  /** These look at their arguments, and keep none. */
  private static final Set<String> FORGETFUL =
      Set.of(
          Hierarchy.OBJECT,
          "java/lang/String",
          "java/lang/StringBuilder",
          "java/lang/StringBuffer",
          "java/io/PrintStream",
          "java/io/PrintWriter");

  private final CallGraph graph;
  private final PointsTo heap;
  private final Reference kept;
  private final Reference shown;
  private final Map<String, Set<Body>> callbacks = new HashMap<>();
  private final Map<String, Integer> constructed = new HashMap<>();
  private final Set<Body> called = new LinkedHashSet<>();
  private final Set<ClassNode> mentioned = new LinkedHashSet<>();
  private boolean reflects;

  Library(CallGraph graph) {
    this.graph = graph;
    heap = graph.heap;
    kept = heap.reference(Hierarchy.OBJECT);
    shown = heap.reference(Hierarchy.OBJECT);
    heap.add(PointsTo.LIBRARY_ARRAY, kept);
    heap.flow(kept, shown);
    heap.flow(heap.load(kept, PointsTo.ELEMENT), kept);
    heap.flow(heap.load(shown, PointsTo.ELEMENT), shown);
    heap.store(kept, kept, PointsTo.ELEMENT);
    heap.forEach(shown, this::callBack);
  }

  void show(Reference reference) {
    heap.flow(reference, shown);
  }

  void call(MethodInsnNode call, List<Reference> arguments, Reference result) {
    boolean hasReceiver = call.getOpcode() != INVOKESTATIC;
    if (Code.calls(call, "java/lang/System", "arraycopy")) {
      Reference elements = heap.load(arguments.get(0), PointsTo.ELEMENT);
      heap.store(elements, arguments.get(2), PointsTo.ELEMENT);
    } else if (call.name.equals("requireNonNull") || hasReceiver && call.name.equals("clone")) {
      heap.flow(arguments.isEmpty() ? null : arguments.get(0), result);
    } else if (FORGETFUL.contains(call.owner)) {
      arguments.subList(hasReceiver ? 1 : 0, arguments.size()).forEach(this::show);
    } else {
      arguments.forEach(argument -> heap.flow(argument, kept));
      heap.flow(kept, result);
    }
    if (call.name.equals("newInstance") && !reflects) {
      reflects = true;
      new ArrayList<>(mentioned).forEach(type -> heap.add(construct(type), kept));
    }
  }

  /** Reflection is taken to construct the classes that reached code names in a constant. */
  void mention(Object constant) {
    String name =
        constant instanceof Type
            ? ((Type) constant).getInternalName()
            : constant.toString().replace('.', '/');
    ClassNode type = graph.hierarchy.classes.get(name);
    boolean isConcrete = type != null && (type.access & (ACC_ABSTRACT | ACC_INTERFACE)) == 0;
    if (isConcrete && mentioned.add(type) && reflects) {
      heap.add(construct(type), kept);
    }
  }

  /** The object of this class that is made from outside, by any of its constructors. */
  int construct(ClassNode type) {
    if (!constructed.containsKey(type.name)) {
      constructed.put(type.name, heap.allocate(type.name));
      graph.initialise(type.name);
      for (Body body : graph.hierarchy.methods(type)) {
        if (body.method.name.equals("<init>")) {
          run(body, constructed.get(type.name));
        }
      }
    }
    return constructed.get(type.name);
  }

  private void callBack(int object) {
    CallGraph.Lambda lambda = graph.lambdas.get(object);
    if (lambda != null) {
      int most = Type.getArgumentCount(lambda.code.getDesc()) + 1;
      graph.apply(new CallGraph.Site(), lambda, Collections.nCopies(most, kept), kept);
    } else if (!heap.typeOf(object).startsWith("[")) {
      for (Body body : callbacks.computeIfAbsent(heap.typeOf(object), graph.hierarchy::callbacks)) {
        run(body, object);
      }
    }
  }

  private void run(Body body, int receiver) {
    Constraints callee = graph.reach(body);
    if (!body.isStatic()) {
      heap.add(receiver, callee.parameters.get(0));
    }
    if (called.add(body)) {
      callee.parameters.stream().skip(1).forEach(parameter -> heap.flow(kept, parameter));
      heap.flow(callee.returned, kept);
    }
  }
}
