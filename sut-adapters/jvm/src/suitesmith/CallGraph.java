package suitesmith;

import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.Queue;
import java.util.Set;
import org.objectweb.asm.Handle;
import org.objectweb.asm.Opcodes;
import org.objectweb.asm.Type;
import org.objectweb.asm.tree.AbstractInsnNode;
import org.objectweb.asm.tree.ClassNode;
import org.objectweb.asm.tree.MethodInsnNode;
import suitesmith.PointsTo.Reference;

/**
 * The methods that entry points reach, by 0-1-CFA: a virtual call goes to the classes of those
 * allocations that can reach its receiver. Each method is analysed once for all its callers.
 */
final class CallGraph implements Opcodes {
  /** What one call instruction may run. */
  static final class Site {
    final Set<Body> targets = new HashSet<>();
    private final Set<Integer> lambdas = new HashSet<>();
  }

  /** The object of a lambda or a method reference. */
  static final class Lambda {
    final String name;
    final Handle code;
    final List<Reference> captured;

    Lambda(String name, Handle code, List<Reference> captured) {
      this.name = name;
      this.code = code;
      this.captured = captured;
    }
  }

  final Hierarchy hierarchy;
  final PointsTo heap;
  final Library library;
  final Reference thrown;
  final Map<Integer, Lambda> lambdas = new HashMap<>();
  private final Map<String, Reference> statics = new HashMap<>();
  private final Map<AbstractInsnNode, Site> sites = new IdentityHashMap<>();
  private final Map<Body, Constraints> reached = new IdentityHashMap<>();
  private final Queue<Constraints> unread = new ArrayDeque<>();
  private final Set<String> initialised = new HashSet<>();

  CallGraph(Hierarchy hierarchy) {
    this.hierarchy = hierarchy;
    heap = new PointsTo(hierarchy);
    thrown = heap.reference(Hierarchy.OBJECT);
    library = new Library(this);
  }

  /** Has the method called on a new object of `owner`, with any objects that fit. */
  void enter(ClassNode owner, Body body) {
    initialise(owner.name);
    List<Reference> parameters = reach(body).parameters;
    int at = 0;
    for (Body.Parameter parameter : body.parameters()) {
      String type = parameter.type.getInternalName();
      if (at == 0 && !body.isStatic()) {
        heap.add(library.construct(owner), parameters.get(at));
      } else if (hierarchy.classes.containsKey(type)) {
        for (ClassNode candidate : hierarchy.instantiable(type)) {
          heap.add(library.construct(candidate), parameters.get(at));
        }
      }
      at++;
    }
  }

  void solve() {
    do {
      while (!unread.isEmpty()) {
        unread.remove().read();
      }
    } while (heap.step());
  }

  boolean reaches(Body body) {
    return reached.containsKey(body);
  }

  Site site(AbstractInsnNode call) {
    return sites.computeIfAbsent(call, key -> new Site());
  }

  Reference staticField(String name) {
    return statics.computeIfAbsent(name, key -> heap.reference(Hierarchy.OBJECT));
  }

  Constraints reach(Body body) {
    if (!reached.containsKey(body)) {
      reached.put(body, new Constraints(this, body));
      unread.add(reached.get(body));
    }
    return reached.get(body);
  }

  void initialise(String name) {
    if (initialised.add(name)) {
      for (String ancestor : hierarchy.ancestors(name)) {
        Body initializer = hierarchy.declared(ancestor, "<clinit>()V");
        if (initializer != null) {
          reach(initializer);
        }
      }
    }
  }

  /** A reference to a new object. */
  Reference allocate(String type) {
    initialise(type);
    Reference made = heap.reference(type);
    heap.add(heap.allocate(type), made);
    return made;
  }

  /** The receiver, where there is one, is the first argument. */
  void invoke(Site site, MethodInsnNode call, List<Reference> arguments, Reference result) {
    String signature = call.name + call.desc;
    if (call.getOpcode() == INVOKESTATIC || call.getOpcode() == INVOKESPECIAL) {
      initialise(call.owner);
      Body target = hierarchy.resolve(call.owner, signature);
      if (target == null) {
        library.call(call, arguments, result);
      } else {
        link(site, target, arguments, 0, result);
      }
      return;
    }
    Body named = hierarchy.resolve(call.owner, signature);
    if (named == null && !declares(call)) {
      library.call(call, arguments, result);
    }
    boolean isPrivate = named != null && (named.method.access & ACC_PRIVATE) != 0;
    Set<Body> linked = new HashSet<>();
    heap.forEach(
        arguments.get(0),
        object -> {
          String type = heap.typeOf(object);
          if (!hierarchy.isA(type, call.owner)) {
            return;
          }
          Lambda lambda = lambdas.get(object);
          Body target = isPrivate ? named : hierarchy.resolve(type, signature);
          if (target != null) {
            heap.add(object, reach(target).parameters.get(0));
            if (linked.add(target)) {
              link(site, target, arguments, 1, result);
            }
          } else if (lambda != null && lambda.name.equals(call.name) && site.lambdas.add(object)) {
            apply(site, lambda, arguments.subList(1, arguments.size()), result);
          }
        });
  }

  /** Whether the method is an abstract one of ours, and not one inherited from the library. */
  private boolean declares(MethodInsnNode call) {
    return hierarchy.ancestors(call.owner).stream()
        .map(hierarchy.classes::get)
        .filter(type -> type != null)
        .flatMap(type -> type.methods.stream())
        .anyMatch(method -> method.name.equals(call.name) && method.desc.equals(call.desc));
  }

  void apply(Site site, Lambda lambda, List<Reference> given, Reference result) {
    Handle code = lambda.code;
    List<Reference> arguments = new ArrayList<>(lambda.captured);
    arguments.addAll(given);
    int opcode = INVOKEVIRTUAL;
    if (code.getTag() == H_INVOKESTATIC) {
      opcode = INVOKESTATIC;
    } else if (code.getTag() == H_INVOKESPECIAL || code.getTag() == H_NEWINVOKESPECIAL) {
      opcode = INVOKESPECIAL;
    }
    if (code.getTag() == H_NEWINVOKESPECIAL) {
      arguments.add(0, allocate(code.getOwner()));
      heap.flow(arguments.get(0), result);
    }
    int wanted = Type.getArgumentCount(code.getDesc()) + (opcode == INVOKESTATIC ? 0 : 1);
    if (arguments.size() >= wanted) {
      MethodInsnNode call =
          new MethodInsnNode(opcode, code.getOwner(), code.getName(), code.getDesc());
      invoke(site, call, arguments.subList(0, wanted), result);
    }
  }

  private void link(Site site, Body target, List<Reference> arguments, int from, Reference result) {
    site.targets.add(target);
    Constraints callee = reach(target);
    for (int at = from; at < Math.min(arguments.size(), callee.parameters.size()); at++) {
      heap.flow(arguments.get(at), callee.parameters.get(at));
    }
    heap.flow(callee.returned, result);
  }
}
