package suitesmith;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.Function;
import java.util.regex.Pattern;
import org.objectweb.asm.Opcodes;
import org.objectweb.asm.Type;
import org.objectweb.asm.tree.AbstractInsnNode;
import org.objectweb.asm.tree.FieldInsnNode;
import org.objectweb.asm.tree.IincInsnNode;
import org.objectweb.asm.tree.LineNumberNode;
import org.objectweb.asm.tree.LocalVariableNode;
import org.objectweb.asm.tree.MethodInsnNode;
import org.objectweb.asm.tree.TryCatchBlockNode;
import org.objectweb.asm.tree.VarInsnNode;
import org.objectweb.asm.tree.analysis.SourceValue;

/** Describes one method as a function of src/observe/flow.rs. */
final class Flow implements Opcodes {
  /** The classes whose objects are values, or may be. Any other reference is an address. */
  private static final Pattern VALUES =
      Pattern.compile(
          "java/(lang/(Object|String|CharSequence|Number|Boolean|Character|Byte|Short|Integer|Long"
              + "|Float|Double)|math/Big\\w+)");

  private static final int SOURCE_LENGTH = 300;

  private final Hierarchy hierarchy;
  private final Body body;
  private final Function<MethodInsnNode, List<Integer>> targets;
  private final List<String> source;
  private final List<Object> definitions = new ArrayList<>();
  private final List<String> sites = new ArrayList<>();
  private List<Object> steps = new ArrayList<>();
  private int line;

  /** `targets` numbers the functions that a call may run. `source` is empty where it is unknown. */
  Flow(
      Hierarchy hierarchy,
      Body body,
      Function<MethodInsnNode, List<Integer>> targets,
      List<String> source) {
    this.hierarchy = hierarchy;
    this.body = body;
    this.targets = targets;
    this.source = source;
  }

  /** The function, and for each of its definitions the place where {@link Watcher} finds it. */
  List<Object> describe(String file) {
    line = Code.firstLine(body.method);
    List<Object> parameters = new ArrayList<>();
    for (Body.Parameter parameter : body.parameters()) {
      if (parameter.var > 0 || body.isStatic()) {
        parameters.add(definitions.size());
        String name = local(parameter.var, parameter).name;
        define(parameter, name, parameter.var, parameter.type, uses(List.of()));
      }
    }
    // Last first, as the arguments are: the body of a lambda takes what it captures before them.
    Collections.reverse(parameters);
    Map<String, Object> function = new HashMap<>(Map.of("blocks", blocks(), "file", file));
    function.putAll(Map.of("name", body.name(), "parameters", parameters));
    function.put("definitions", definitions);
    return List.of(function, sites);
  }

  private List<Object> blocks() {
    int size = body.method.instructions.size();
    List<Set<Integer>> successors = new ArrayList<>();
    for (int at = 0; at < size; at++) {
      successors.add(body.successors(at) == null ? null : new TreeSet<>(body.successors(at)));
    }
    // A `catch` counts as a branch at the start of its `try`.
    for (TryCatchBlockNode block : body.method.tryCatchBlocks) {
      Set<Integer> start = successors.get(body.indexOf(block.start));
      int handler = body.indexOf(block.handler);
      if (block.type != null && start != null && successors.get(handler) != null) {
        start.add(handler);
      }
    }
    Set<Integer> leaders = new TreeSet<>(Set.of(0));
    for (int at = 0; at < size; at++) {
      if (!Set.of(at + 1).equals(successors.get(at))) {
        leaders.add(at + 1);
        leaders.addAll(successors.get(at) == null ? Set.of() : successors.get(at));
      }
    }
    // Block 0 holds the parameters alone, since the first instruction may head a loop.
    Map<Integer, Integer> numbers = new HashMap<>();
    leaders.removeIf(at -> at == size || successors.get(at) == null);
    leaders.forEach(at -> numbers.put(at, numbers.size() + 1));
    List<Object> blocks = new ArrayList<>(List.of(Map.of("steps", steps, "next", List.of(1))));
    List<Integer> next = new ArrayList<>();
    for (int at = 0; at < size; at++) {
      if (leaders.contains(at)) {
        steps = new ArrayList<>();
        next = new ArrayList<>();
        blocks.add(Map.of("steps", steps, "next", next));
      }
      AbstractInsnNode instruction = body.method.instructions.get(at);
      if (instruction instanceof LineNumberNode) {
        line = ((LineNumberNode) instruction).line;
      }
      if (successors.get(at) != null) {
        read(instruction);
        successors.get(at).stream().filter(leaders::contains).map(numbers::get).forEach(next::add);
      }
    }
    return blocks;
  }

  private void read(AbstractInsnNode node) {
    int opcode = node.getOpcode();
    List<? extends SourceValue> operands = body.operands(node);
    if (opcode == IINC) {
      int slot = ((IincInsnNode) node).var;
      Uses uses = uses(List.of());
      uses.variables.add(slot);
      uses.shape.append(((IincInsnNode) node).incr);
      define(node, local(slot, node).name, slot, Type.INT_TYPE, uses);
    } else if (opcode >= ISTORE && opcode <= ASTORE && sole(operands.get(0), JSR, JSR) == null) {
      LocalVariableNode variable = local(((VarInsnNode) node).var, node);
      define(node, variable.name, variable.index, Type.getType(variable.desc), uses(operands));
    } else if (opcode == PUTFIELD || opcode == PUTSTATIC) {
      FieldInsnNode field = (FieldInsnNode) node;
      Uses uses = uses(operands.subList(operands.size() - 1, operands.size()));
      define(node, nameOf(field), hierarchy.field(field), Type.getType(field.desc), uses);
    } else if (opcode >= IASTORE && opcode <= SASTORE) {
      element(node, operands);
    } else if (opcode >= IRETURN && opcode <= ARETURN) {
      Set<Object> returned = uses(operands).variables;
      if (sole(operands.get(0), ILOAD, ALOAD) == null) {
        int own = Uses.resultOf(body, node);
        define(node, "return", own, Type.getReturnType(body.method.desc), uses(operands));
        returned = Set.of(own);
      }
      steps.add(Map.of("return", Map.of("uses", new ArrayList<>(returned))));
    } else if (node instanceof MethodInsnNode) {
      call((MethodInsnNode) node, operands);
    }
  }

  /** An array is one variable, which a store changes but does not replace. */
  private void element(AbstractInsnNode store, List<? extends SourceValue> operands) {
    AbstractInsnNode array = sole(operands.get(0), ALOAD, GETFIELD);
    Uses uses = uses(operands.subList(1, 3));
    Type element = Watcher.stackType(store);
    if (array instanceof FieldInsnNode) {
      FieldInsnNode field = (FieldInsnNode) array;
      Type type = field.desc.startsWith("[") ? Type.getType(field.desc.substring(1)) : element;
      define(store, nameOf(field) + "[]", hierarchy.field(field), type, uses);
    } else if (array instanceof VarInsnNode) {
      LocalVariableNode local = local(((VarInsnNode) array).var, array);
      Type type = local.desc.startsWith("[") ? Type.getType(local.desc.substring(1)) : element;
      define(store, local.name + "[]", local.index, type, uses);
    }
  }

  private void call(MethodInsnNode call, List<? extends SourceValue> operands) {
    List<Integer> callees = targets.apply(call);
    int first = callees.isEmpty() || call.getOpcode() == INVOKESTATIC ? 0 : 1;
    List<Object> arguments = new ArrayList<>();
    for (int at = operands.size() - 1; at >= first; at--) {
      arguments.add(new ArrayList<>(uses(operands.subList(at, at + 1)).variables));
    }
    int result = Uses.resultOf(body, call);
    steps.add(Map.of("call", Map.of("result", result, "targets", callees, "arguments", arguments)));
  }

  private void define(AbstractInsnNode node, String name, Object variable, Type type, Uses uses) {
    boolean observable = isValue(type) && Watcher.mayWatch(body.method);
    Map<String, Object> step = new HashMap<>(Map.of("variable", variable));
    step.putAll(Map.of("definition", definitions.size(), "replaces", !name.endsWith("[]")));
    step.put("uses", new ArrayList<>(uses.variables));
    steps.add(Map.of("define", step));
    String text = line >= 1 && line <= source.size() ? source.get(line - 1) : "";
    Map<String, Object> definition = new HashMap<>(Map.of("name", name, "line", line));
    text =
        new String(
            text.substring(0, Math.min(text.length(), SOURCE_LENGTH)).getBytes(UTF_8), UTF_8);
    definition.putAll(
        Map.of("source", text, "shape", Integer.toHexString(uses.shape.toString().hashCode())));
    definition.put("observable", observable);
    definitions.add(definition);
    int index = node instanceof Body.Parameter ? ~((VarInsnNode) node).var : body.indexOf(node);
    sites.add(Watcher.site(body.owner, body.method, index, observable));
  }

  private boolean isValue(Type type) {
    return type.getSort() < Type.ARRAY
        || VALUES.matcher(type.getInternalName()).matches()
        || hierarchy.isA(type.getInternalName(), "java/lang/Enum");
  }

  /** The value's one producer, if its opcode is in the range; otherwise null. */
  private static AbstractInsnNode sole(SourceValue value, int least, int most) {
    AbstractInsnNode producer = value.insns.size() == 1 ? value.insns.iterator().next() : null;
    int opcode = producer == null ? -1 : producer.getOpcode();
    return least <= opcode && opcode <= most ? producer : null;
  }

  /** A variable's range starts after its first store. Without a name, it goes by its slot. */
  private LocalVariableNode local(int slot, AbstractInsnNode node) {
    int index = body.indexOf(node);
    for (int place : new int[] {index + 1, index}) {
      for (LocalVariableNode local : body.method.localVariables) {
        if (local.index == slot
            && body.indexOf(local.start) <= place
            && place <= body.indexOf(local.end)) {
          return local;
        }
      }
    }
    String type = Watcher.stackType(node).getDescriptor();
    return new LocalVariableNode("local" + slot, type, null, null, null, slot);
  }

  private String nameOf(FieldInsnNode field) {
    String name = hierarchy.field(field);
    return name.substring(name.lastIndexOf('/') + 1);
  }

  private Uses uses(List<? extends SourceValue> values) {
    return new Uses(hierarchy, body, values);
  }
}
