package suitesmith;

import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.objectweb.asm.Opcodes;
import org.objectweb.asm.Type;
import org.objectweb.asm.tree.AbstractInsnNode;
import org.objectweb.asm.tree.ClassNode;
import org.objectweb.asm.tree.FieldInsnNode;
import org.objectweb.asm.tree.IincInsnNode;
import org.objectweb.asm.tree.InsnList;
import org.objectweb.asm.tree.InsnNode;
import org.objectweb.asm.tree.InvokeDynamicInsnNode;
import org.objectweb.asm.tree.JumpInsnNode;
import org.objectweb.asm.tree.LabelNode;
import org.objectweb.asm.tree.LineNumberNode;
import org.objectweb.asm.tree.MethodInsnNode;
import org.objectweb.asm.tree.MethodNode;
import suitesmith.MutantSites.Kind;

/** Plants mutants in one method. */
final class Mutations implements Opcodes {
  private static final String STRING = "Ljava/lang/String;";
  private static final String OBJECT = "Ljava/lang/Object;";

  /** In the order of the jumps' opcodes, in which each is beside its opposite. */
  private static final String[] RELATIONS = {" == ", " != ", " < ", " >= ", " > ", " <= "};

  /** The same as bits, as in {@link MutantSites#LESS}. */
  private static final int[] MASKS = {0b010, 0b101, 0b001, 0b110, 0b100, 0b011};

  /** Of an array's initial values, only so many have mutants. */
  private static final int MAX_ELEMENTS = 32;

  private final MethodNode method;
  private final MutantSites sites;
  private final String file;
  private final boolean isEnum;
  private final Labels labels;

  /** Changes wait until the whole method has been read. */
  private final List<Runnable> edits = new ArrayList<>();

  private int line;
  private int elements;

  Mutations(ClassNode owner, MethodNode method, MutantSites sites) {
    this.method = method;
    this.sites = sites;
    file = Classes.sourceOf(owner);
    isEnum = (owner.access & ACC_ENUM) != 0;
    labels = new Labels(method);
  }

  /** Conditions alone add no jumps, and so need no new stack map frames. */
  void plant(boolean conditionsAlone) {
    for (AbstractInsnNode node : method.instructions) {
      if (node instanceof LineNumberNode) {
        line = ((LineNumberNode) node).line;
      } else if (node instanceof JumpInsnNode) {
        jump((JumpInsnNode) node);
      } else if (!conditionsAlone) {
        visit(node);
      }
    }
    edits.forEach(Runnable::run);
  }

  private void visit(AbstractInsnNode node) {
    int opcode = node.getOpcode();
    if (Code.constant(node) != null) {
      constant(node);
    } else if (opcode >= IADD && opcode <= DREM) {
      arithmetic(node, (opcode - IADD) / 4, "IJFD".charAt((opcode - IADD) % 4));
    } else if (opcode >= ISHL && opcode <= LXOR) {
      arithmetic(node, Arithmetic.LEFT + (opcode - ISHL) / 2, "IJ".charAt((opcode - ISHL) % 2));
    } else if (opcode >= INEG && opcode <= DNEG) {
      drop(node, "`-" + labels.top(node) + "` to `" + labels.top(node) + "`", new InsnList());
    } else if (opcode == IINC) {
      increment((IincInsnNode) node);
    } else if (opcode == TABLESWITCH || opcode == LOOKUPSWITCH) {
      cases(node);
    } else if (opcode == IRETURN || opcode == ARETURN) {
      result(node);
    } else if (opcode == PUTFIELD || opcode == PUTSTATIC) {
      store((FieldInsnNode) node);
    } else if (opcode == NEWARRAY || opcode == ANEWARRAY) {
      elements = 0;
    } else if (node instanceof MethodInsnNode) {
      call((MethodInsnNode) node);
    } else if (opcode == INVOKEDYNAMIC) {
      concatenation((InvokeDynamicInsnNode) node);
    }
  }

  private void jump(JumpInsnNode jump) {
    int opcode = jump.getOpcode();
    AbstractInsnNode source = jump.getPrevious();
    if (opcode == GOTO || opcode == JSR || isAssertionSwitch(source)) {
      return;
    }
    InsnList code = new InsnList();
    int relation = opcode >= IFNULL ? opcode - IFNULL : (opcode - IFEQ) % RELATIONS.length;
    boolean isOnReferences = opcode >= IF_ACMPEQ;
    String left = labels.top(jump);
    String right = isOnReferences ? "null" : "0";
    if (opcode >= IF_ICMPEQ && opcode <= IF_ACMPNE) {
      right = left;
      left = labels.second(jump);
    } else {
      code.add(new InsnNode(isOnReferences ? ACONST_NULL : ICONST_0));
      if (source.getOpcode() >= LCMP && source.getOpcode() <= DCMPG) {
        left = labels.second(source);
        right = labels.top(source);
        order(source);
      }
    }
    int site = site(Kind.JUMP, MASKS[relation]);
    // Compilers jump when a condition fails, so the opposite relation is mostly the source's.
    String text = left + RELATIONS[relation ^ 1] + right;
    if (opcode <= IFNE && labels.isBoolean(jump)) {
      text = opcode == IFEQ ? left : "!" + left;
    }
    sites.mutant(0, "take `" + text + "` as true");
    sites.mutant(MutantSites.ALWAYS, "take `" + text + "` as false");
    if (relation >= Distance.LESS) {
      int moved = MASKS.length + 1 - relation;
      sites.mutant(MASKS[moved], "`" + text + "` to `" + left + RELATIONS[moved ^ 1] + right + "`");
    }
    code.add(
        Code.mutantCall("jumps", isOnReferences ? "(" + OBJECT + OBJECT + "I)Z" : "(III)Z", site));
    code.add(new JumpInsnNode(IFNE, jump.label));
    replace(jump, code);
  }

  private void order(AbstractInsnNode node) {
    int opcode = node.getOpcode();
    int ifNaN = opcode == FCMPG || opcode == DCMPG ? 1 : -1;
    if (opcode == LCMP) {
      replace(node, Code.mutantCall("order", "(JJ)I"));
    } else {
      replace(node, Code.mutantCall("order", opcode <= FCMPG ? "(FFI)I" : "(DDI)I", ifNaN));
    }
  }

  private void arithmetic(AbstractInsnNode node, int operator, char type) {
    int site = site(type == 'I' ? Kind.INTS : type == 'J' ? Kind.LONGS : Kind.REACHED, operator);
    int rival = Arithmetic.rival(operator);
    sites.mutant(rival, operation(node, operator) + " to " + operation(node, rival));
    InsnList code = new InsnList();
    if (node.getOpcode() == LSHL || node.getOpcode() == LSHR || node.getOpcode() == LUSHR) {
      code.add(new InsnNode(I2L));
    }
    code.add(Code.mutantCall("operate", "(" + type + type + "I)" + type, site));
    replace(node, code);
  }

  private String operation(AbstractInsnNode node, int operator) {
    return "`"
        + labels.second(node)
        + " "
        + Arithmetic.SYMBOLS[operator]
        + " "
        + labels.top(node)
        + "`";
  }

  private void increment(IincInsnNode node) {
    String name = labels.variableName(node.var, node);
    String change = "`" + name + " += " + node.incr + "` to `" + name + " -= " + node.incr + "`";
    InsnList opposite = new InsnList();
    opposite.add(new IincInsnNode(node.var, -node.incr));
    drop(node, change, opposite);
  }

  private void constant(AbstractInsnNode node) {
    if (isPlumbing(node) || isArrayStore(node.getNext()) && ++elements > MAX_ELEMENTS) {
      return;
    }
    Object value = Code.constant(node);
    int opcode = node.getOpcode();
    String type;
    Object other;
    if (value instanceof String) {
      type = STRING;
      other = Switches.other((String) value);
    } else if (value instanceof Long || opcode == LCONST_0 || opcode == LCONST_1) {
      type = "J";
      other = ((Number) value).longValue() + 1;
    } else if (value instanceof Integer && (opcode < FCONST_0 || opcode > DCONST_1)) {
      type = "I";
      other = Switches.other((Integer) value);
    } else {
      type = value instanceof Float || opcode <= FCONST_2 ? "F" : "D";
      double number = ((Number) value).doubleValue();
      if (Double.isNaN(number) || number + 1 == number) {
        return;
      }
      other = number + 1;
    }
    int site = flag("`" + Labels.constant(value) + "` to `" + Labels.constant(other) + "`");
    after(node, Code.mutantCall("constant", "(" + type + "I)" + type, site));
  }

  /** Whether a constant is the compiler's own, or other mutants stand for its mutant. */
  private boolean isPlumbing(AbstractInsnNode constant) {
    AbstractInsnNode previous = constant.getPrevious();
    AbstractInsnNode next = constant.getNext();
    int user = next.getOpcode();
    boolean isCompared =
        user >= LCMP && user <= IF_ICMPLE || Code.calls(next, "java/lang/String", "equals");
    boolean isIndex =
        previous != null
            && previous.getOpcode() == DUP
            && Code.constant(constant) instanceof Integer
            && !isOperator(user);
    boolean isLength = (user == NEWARRAY || user == ANEWARRAY) && next.getNext().getOpcode() == DUP;
    return isCompared
        || isIndex
        || isOfEnumConstant(constant)
        || isLength
        || user == IRETURN && isZeroOrOne(constant);
  }

  /**
   * Whether it is the name or the ordinal, which an enum's constructor gets before its own
   * arguments.
   */
  private boolean isOfEnumConstant(AbstractInsnNode constant) {
    AbstractInsnNode name =
        Code.constant(constant) instanceof String ? constant : constant.getPrevious();
    boolean isFirst =
        Code.constant(name) instanceof String
            && name.getPrevious() != null
            && name.getPrevious().getOpcode() == DUP;
    return isEnum
        && method.name.equals("<clinit>")
        && isFirst
        && Code.constant(name.getNext()) instanceof Integer;
  }

  private void concatenation(InvokeDynamicInsnNode node) {
    if (node.name.equals("makeConcatWithConstants")) {
      String recipe = Labels.constant(node.bsmArgs[0].toString().replaceAll("[\1\2]", "…"));
      int site = flag("`" + recipe + "` to `\"\"`");
      after(node, Code.mutantCall("constant", "(" + STRING + "I)" + STRING, site));
    }
  }

  private void cases(AbstractInsnNode node) {
    Map<Integer, LabelNode> cases = Conditions.casesOf(node);
    int none = Integer.MIN_VALUE;
    while (cases.containsKey(none)) {
      none++;
    }
    int site = site(Kind.SWITCH, none);
    for (int key : cases.keySet()) {
      sites.mutant(key, "drop `case " + key + "`");
    }
    before(node, Code.mutantCall("choose", "(II)I", site));
  }

  private void result(AbstractInsnNode node) {
    String change = "`return " + labels.top(node) + "` to `return ";
    if (node.getOpcode() == ARETURN) {
      if (node.getPrevious().getOpcode() != ACONST_NULL) {
        InsnList nothing = new InsnList();
        nothing.add(new InsnNode(POP));
        nothing.add(new InsnNode(ACONST_NULL));
        nothing.add(new InsnNode(ARETURN));
        drop(node, change + "null`", nothing);
      }
      return;
    }
    boolean isBoolean = method.desc.endsWith(")Z");
    Object constant = Code.constant(node.getPrevious());
    int site = site(Kind.RESULT, -1);
    if (!Integer.valueOf(0).equals(constant)) {
      sites.mutant(0, change + (isBoolean ? "false`" : "0`"));
    }
    if (isBoolean ? !Integer.valueOf(1).equals(constant) : Integer.valueOf(0).equals(constant)) {
      sites.mutant(1, change + (isBoolean ? "true`" : "1`"));
    }
    before(node, Code.mutantCall("result", "(II)I", site));
  }

  private void store(FieldInsnNode field) {
    // The compiler's own fields, and constants, would only be null.
    if (field.name.contains("$") || method.name.equals("<clinit>")) {
      return;
    }
    InsnList pops = pops(field.getOpcode() == PUTFIELD, Type.getType(field.desc));
    drop(field, "drop `" + field.name + " = " + labels.top(field) + "`", pops);
  }

  private void call(MethodInsnNode call) {
    Type result = Type.getReturnType(call.desc);
    int next = call.getNext().getOpcode();
    if (call.name.equals("<init>") || result.getSize() > 0 && next != POP && next != POP2) {
      return;
    }
    InsnList instead = pops(call.getOpcode() != INVOKESTATIC, Type.getArgumentTypes(call.desc));
    drop(
        call,
        result.getSize() > 0 ? call.getNext() : call,
        "drop `" + Labels.call(call) + "`",
        instead);
  }

  private void drop(AbstractInsnNode node, String change, InsnList instead) {
    drop(node, node, change, instead);
  }

  /** Under the mutant, runs other code in place of the instructions from first to last. */
  private void drop(
      AbstractInsnNode first, AbstractInsnNode last, String change, InsnList instead) {
    LabelNode plain = new LabelNode();
    InsnList code = Code.mutantCall("isOn", "(I)Z", flag(change));
    code.add(new JumpInsnNode(IFEQ, plain));
    code.add(instead);
    if (last.getOpcode() != ARETURN) {
      LabelNode end = new LabelNode();
      code.add(new JumpInsnNode(GOTO, end));
      edits.add(() -> method.instructions.insert(last, end));
    }
    code.add(plain);
    before(first, code);
  }

  private static InsnList pops(boolean withReceiver, Type... operands) {
    InsnList code = new InsnList();
    for (Type operand : operands) {
      code.insert(new InsnNode(operand.getSize() == 2 ? POP2 : POP));
    }
    if (withReceiver) {
      code.add(new InsnNode(POP));
    }
    return code;
  }

  private int site(Kind kind, int plain) {
    return sites.site(kind, plain, file, line);
  }

  private int flag(String change) {
    int site = site(Kind.REACHED, 0);
    sites.mutant(1, change);
    return site;
  }

  private void before(AbstractInsnNode node, InsnList code) {
    edits.add(() -> method.instructions.insertBefore(node, code));
  }

  private void after(AbstractInsnNode node, InsnList code) {
    edits.add(() -> method.instructions.insert(node, code));
  }

  private void replace(AbstractInsnNode node, InsnList code) {
    after(node, code);
    edits.add(() -> method.instructions.remove(node));
  }

  private static boolean isAssertionSwitch(AbstractInsnNode node) {
    return node instanceof FieldInsnNode
            && ((FieldInsnNode) node).name.equals("$assertionsDisabled")
        || Code.calls(node, "java/lang/Class", "desiredAssertionStatus");
  }

  private static boolean isArrayStore(AbstractInsnNode node) {
    return node.getOpcode() >= IASTORE && node.getOpcode() <= SASTORE;
  }

  private static boolean isOperator(int opcode) {
    return opcode >= IADD && opcode <= LXOR;
  }

  private static boolean isZeroOrOne(AbstractInsnNode node) {
    return node.getOpcode() == ICONST_0 || node.getOpcode() == ICONST_1;
  }
}
