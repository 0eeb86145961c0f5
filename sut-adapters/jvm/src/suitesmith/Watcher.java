package suitesmith;

import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.objectweb.asm.ClassReader;
import org.objectweb.asm.ClassTooLargeException;
import org.objectweb.asm.ClassWriter;
import org.objectweb.asm.MethodTooLargeException;
import org.objectweb.asm.Opcodes;
import org.objectweb.asm.Type;
import org.objectweb.asm.tree.AbstractInsnNode;
import org.objectweb.asm.tree.ClassNode;
import org.objectweb.asm.tree.FieldInsnNode;
import org.objectweb.asm.tree.IincInsnNode;
import org.objectweb.asm.tree.InsnList;
import org.objectweb.asm.tree.InsnNode;
import org.objectweb.asm.tree.LdcInsnNode;
import org.objectweb.asm.tree.MethodInsnNode;
import org.objectweb.asm.tree.MethodNode;
import org.objectweb.asm.tree.VarInsnNode;

/** Puts a call to {@link Watch} at each chosen definition of a variable. */
final class Watcher implements Opcodes {
  private static final String WATCH = "suitesmith/Watch";

  /** In the order of the opcodes that load, store and return. */
  private static final Type[] STACK_TYPES = {
    Type.INT_TYPE, Type.LONG_TYPE, Type.FLOAT_TYPE, Type.DOUBLE_TYPE, Type.getType(Object.class)
  };

  /** For each method, the probes by the index of their instruction. Negative ones take no value. */
  private final Map<String, Map<Integer, Integer>> probes = new HashMap<>();

  /** A probe's number is the place of its site in the list. */
  Watcher(List<String> sites) {
    for (int probe = 0; probe < sites.size(); probe++) {
      String[] parts = sites.get(probe).split(" ", 3);
      probes
          .computeIfAbsent(parts[2], method -> new HashMap<>())
          .put(Integer.valueOf(parts[0]), Boolean.parseBoolean(parts[1]) ? probe : ~probe);
    }
  }

  /** The index of a parameter is the complement of its slot. */
  static String site(ClassNode owner, MethodNode method, int index, boolean hasValue) {
    return index + " " + hasValue + " " + key(owner, method);
  }

  private static String key(ClassNode owner, MethodNode method) {
    return owner.name + "." + method.name + method.desc;
  }

  static boolean mayWatch(MethodNode method) {
    return !method.name.equals("<clinit>") && !Classes.isGenerated(method);
  }

  /** The type of what an instruction loads, stores or returns, as the operand stack holds it. */
  static Type stackType(AbstractInsnNode node) {
    int opcode = node.getOpcode();
    if (node instanceof FieldInsnNode) {
      return widened(Type.getType(((FieldInsnNode) node).desc));
    }
    for (int first : new int[] {ILOAD, ISTORE, IASTORE, IRETURN}) {
      if (first <= opcode && opcode < first + STACK_TYPES.length) {
        return STACK_TYPES[opcode - first];
      }
    }
    return Type.INT_TYPE;
  }

  private static Type widened(Type type) {
    return STACK_TYPES[type.getOpcode(ILOAD) - ILOAD];
  }

  /** A method that has no room for its probes gets none. Null where the class has no room. */
  byte[] instrument(byte[] plain) {
    Set<String> full = new HashSet<>();
    while (true) {
      ClassReader reader = new ClassReader(plain);
      ClassNode type = new ClassNode();
      reader.accept(type, 0);
      for (MethodNode method : type.methods) {
        if (method.instructions.size() > 0 && !full.contains(method.name + method.desc)) {
          instrument(type, method);
        }
      }
      try {
        ClassWriter writer = new ClassWriter(reader, 0);
        type.accept(writer);
        return writer.toByteArray();
      } catch (MethodTooLargeException error) {
        if (!full.add(error.getMethodName() + error.getDescriptor())) {
          return null;
        }
      } catch (ClassTooLargeException error) {
        return null;
      }
    }
  }

  private void instrument(ClassNode type, MethodNode method) {
    InsnList code = method.instructions;
    AbstractInsnNode[] nodes = code.toArray();
    Map<Integer, Integer> chosen = probes.getOrDefault(key(type, method), Map.of());
    for (Body.Parameter parameter : new Body(type, method).parameters()) {
      Integer probe = chosen.get(~parameter.var);
      if (probe != null) {
        int load = parameter.type.getOpcode(ILOAD);
        code.insert(call(probe, new VarInsnNode(load, parameter.var), widened(parameter.type)));
      }
    }
    for (int at = 0; at < nodes.length; at++) {
      Integer probe = chosen.get(at);
      if (probe != null && nodes[at] instanceof IincInsnNode) {
        VarInsnNode load = new VarInsnNode(ILOAD, ((IincInsnNode) nodes[at]).var);
        code.insert(nodes[at], call(probe, load, Type.INT_TYPE));
      } else if (probe != null) {
        Type value = stackType(nodes[at]);
        code.insertBefore(
            nodes[at], call(probe, new InsnNode(value.getSize() == 2 ? DUP2 : DUP), value));
      } else if (nodes[at] instanceof MethodInsnNode) {
        watchClock(code, (MethodInsnNode) nodes[at]);
      }
    }
    // Probes add no jumps and no variables, so the stack map frames hold as they are.
    method.maxStack += Code.PROBE_STACK;
    if (method.name.equals("<clinit>")) {
      Classes.mute(method, type.version & 0xffff);
    }
  }

  private static InsnList call(int probe, AbstractInsnNode push, Type value) {
    InsnList code = new InsnList();
    if (probe >= 0) {
      code.add(push);
    }
    code.add(new LdcInsnNode(probe >= 0 ? probe : ~probe));
    String descriptor = "(" + (probe >= 0 ? value.getDescriptor() : "") + "I)V";
    code.add(new MethodInsnNode(INVOKESTATIC, WATCH, "defined", descriptor, false));
    return code;
  }

  /** Two runs in a row may well see the same date, so a disturbed one has to see another. */
  private static void watchClock(InsnList code, MethodInsnNode call) {
    String name = call.owner + "." + call.name + call.desc;
    if (name.equals("java/lang/System.currentTimeMillis()J")) {
      call.owner = WATCH;
    } else if (name.startsWith("java/time/")
            && (call.name.equals("now") || call.owner.endsWith("/Clock"))
        || name.startsWith("java/util/Calendar.getInstance(")
        || name.equals("java/util/Date.<init>()V")
        || name.equals("java/util/GregorianCalendar.<init>()V")) {
      code.insert(call, new MethodInsnNode(INVOKESTATIC, WATCH, "readDate", "()V", false));
    }
  }
}
