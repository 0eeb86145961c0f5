package suitesmith;

import org.objectweb.asm.Opcodes;
import org.objectweb.asm.tree.AbstractInsnNode;
import org.objectweb.asm.tree.InsnList;
import org.objectweb.asm.tree.InsnNode;
import org.objectweb.asm.tree.IntInsnNode;
import org.objectweb.asm.tree.LdcInsnNode;
import org.objectweb.asm.tree.LineNumberNode;
import org.objectweb.asm.tree.MethodInsnNode;
import org.objectweb.asm.tree.MethodNode;

/** Reads and makes single instructions. */
final class Code implements Opcodes {
  /** The most that a probe adds to the operand stack. */
  static final int PROBE_STACK = 5;

  private Code() {}

  /** Pushes the numbers, and calls a method of {@link Probes}. */
  static InsnList probe(String name, String descriptor, int... numbers) {
    return call("suitesmith/Probes", name, descriptor, numbers);
  }

  /** The same for a method of {@link Switches}. */
  static InsnList mutantCall(String name, String descriptor, int... numbers) {
    return call("suitesmith/Switches", name, descriptor, numbers);
  }

  private static InsnList call(String owner, String name, String descriptor, int[] numbers) {
    InsnList code = new InsnList();
    for (int number : numbers) {
      if (number <= 5) {
        code.add(new InsnNode(ICONST_0 + number));
      } else if (number <= Short.MAX_VALUE) {
        code.add(new IntInsnNode(number <= Byte.MAX_VALUE ? BIPUSH : SIPUSH, number));
      } else {
        code.add(new LdcInsnNode(number));
      }
    }
    code.add(new MethodInsnNode(INVOKESTATIC, owner, name, descriptor, false));
    return code;
  }

  /** The first real instruction from here on, past labels, frames and line numbers. */
  static AbstractInsnNode real(AbstractInsnNode start) {
    AbstractInsnNode node = start;
    while (node != null && node.getOpcode() < 0) {
      node = node.getNext();
    }
    return node;
  }

  /** The number or string that an instruction pushes; otherwise null. */
  static Object constant(AbstractInsnNode node) {
    int opcode = node == null ? NOP : node.getOpcode();
    if (opcode >= ICONST_M1 && opcode <= ICONST_5) {
      return opcode - ICONST_0;
    } else if (opcode >= LCONST_0 && opcode <= DCONST_1) {
      return opcode - (opcode >= DCONST_0 ? DCONST_0 : opcode >= FCONST_0 ? FCONST_0 : LCONST_0);
    } else if (opcode == BIPUSH || opcode == SIPUSH) {
      return ((IntInsnNode) node).operand;
    }
    Object value = opcode == LDC ? ((LdcInsnNode) node).cst : null;
    return value instanceof Number || value instanceof String ? value : null;
  }

  static boolean calls(AbstractInsnNode node, String owner, String name) {
    return node instanceof MethodInsnNode
        && ((MethodInsnNode) node).owner.equals(owner)
        && ((MethodInsnNode) node).name.equals(name);
  }

  /** 0 where the class has no line numbers. */
  static int firstLine(MethodNode method) {
    for (AbstractInsnNode node : method.instructions) {
      if (node instanceof LineNumberNode) {
        return ((LineNumberNode) node).line;
      }
    }
    return 0;
  }
}
