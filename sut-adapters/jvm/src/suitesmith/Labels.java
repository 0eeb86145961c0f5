package suitesmith;

import java.util.StringJoiner;
import org.objectweb.asm.Opcodes;
import org.objectweb.asm.Type;
import org.objectweb.asm.tree.AbstractInsnNode;
import org.objectweb.asm.tree.ClassNode;
import org.objectweb.asm.tree.FieldInsnNode;
import org.objectweb.asm.tree.InsnList;
import org.objectweb.asm.tree.LocalVariableNode;
import org.objectweb.asm.tree.MethodInsnNode;
import org.objectweb.asm.tree.MethodNode;
import org.objectweb.asm.tree.VarInsnNode;

/** Describes conditions in words of the source, as far as their last instructions show them. */
final class Labels implements Opcodes {
  private static final String UNKNOWN = "…";
  private static final int MAX_QUOTED = 40;

  private final MethodNode method;

  /** The method must not change while this is in use. */
  Labels(MethodNode method) {
    this.method = method;
  }

  /** As in {@code org.acme.Parser.read(String, int[])}, which tells overloads apart. */
  static String function(ClassNode owner, MethodNode method) {
    String name = owner.name.replace('/', '.') + "." + method.name;
    StringJoiner text = new StringJoiner(", ", name + "(", ")");
    for (Type type : Type.getArgumentTypes(method.desc)) {
      text.add(simpleName(type.getClassName()));
    }
    return text.toString();
  }

  static String simpleName(String name) {
    return name.substring(Math.max(name.lastIndexOf('.'), name.lastIndexOf('/')) + 1);
  }

  static String constant(Object value) {
    String text = value.toString();
    if (!(value instanceof String)) {
      return text;
    }
    boolean fits = text.length() <= MAX_QUOTED && Distance.isWellFormed(text);
    return '"' + (fits ? text : UNKNOWN) + '"';
  }

  static String call(MethodInsnNode call) {
    return call.name + (call.desc.startsWith("()") ? "()" : "(" + UNKNOWN + ")");
  }

  /** The name of a local variable at an instruction. */
  String variableName(int index, AbstractInsnNode node) {
    LocalVariableNode variable = variable(index, node);
    return variable != null ? variable.name : UNKNOWN;
  }

  /** The top of the stack, as {@code user} finds it. */
  String top(AbstractInsnNode user) {
    return pushedBy(user.getPrevious());
  }

  /** The value below the top of the stack. */
  String second(AbstractInsnNode user) {
    AbstractInsnNode top = user.getPrevious();
    int opcode = top.getOpcode();
    boolean isOnePush = opcode >= ACONST_NULL && opcode <= ALOAD || opcode == GETSTATIC;
    return isOnePush ? pushedBy(top.getPrevious()) : UNKNOWN;
  }

  /** Whether the top of the stack is known to be a boolean. */
  boolean isBoolean(AbstractInsnNode user) {
    AbstractInsnNode node = user.getPrevious();
    if (node instanceof MethodInsnNode) {
      return ((MethodInsnNode) node).desc.endsWith(")Z");
    } else if (node instanceof FieldInsnNode) {
      return ((FieldInsnNode) node).desc.equals("Z");
    }
    LocalVariableNode variable = variable(node);
    return node.getOpcode() == INSTANCEOF || variable != null && variable.desc.equals("Z");
  }

  private String pushedBy(AbstractInsnNode node) {
    int opcode = node == null ? NOP : node.getOpcode();
    if (Code.constant(node) != null) {
      return constant(Code.constant(node));
    } else if (opcode == GETFIELD || opcode == GETSTATIC) {
      return ((FieldInsnNode) node).name;
    } else if (node instanceof MethodInsnNode && !((MethodInsnNode) node).desc.endsWith(")V")) {
      return call((MethodInsnNode) node);
    } else if (opcode == ARRAYLENGTH) {
      return top(node) + ".length";
    } else if (opcode == INSTANCEOF) {
      return top(node) + " instanceof " + UNKNOWN;
    }
    LocalVariableNode variable = variable(node);
    return variable != null ? variable.name : UNKNOWN;
  }

  private LocalVariableNode variable(AbstractInsnNode node) {
    boolean isLoad = node instanceof VarInsnNode && node.getOpcode() <= ALOAD;
    return isLoad ? variable(((VarInsnNode) node).var, node) : null;
  }

  private LocalVariableNode variable(int index, AbstractInsnNode node) {
    if (method.localVariables != null) {
      InsnList code = method.instructions;
      int place = code.indexOf(node);
      for (LocalVariableNode variable : method.localVariables) {
        if (variable.index == index
            && code.indexOf(variable.start) <= place
            && place < code.indexOf(variable.end)) {
          return variable;
        }
      }
    }
    return null;
  }
}
