package suitesmith;

import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.IdentityHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import org.objectweb.asm.ClassReader;
import org.objectweb.asm.Opcodes;
import org.objectweb.asm.Type;
import org.objectweb.asm.tree.ClassNode;
import org.objectweb.asm.tree.FieldInsnNode;
import org.objectweb.asm.tree.MethodNode;

/** The classes under analysis, by internal name. Every other class is part of the library. */
final class Hierarchy implements Opcodes {
  static final String OBJECT = "java/lang/Object";

  final Map<String, ClassNode> classes = new TreeMap<>();
  private final Map<String, Body> bodies = new HashMap<>();
  private final Map<String, Set<String>> ancestors = new HashMap<>();
  private final Map<String, Body> resolved = new HashMap<>();
  private final Map<String, List<ClassNode>> instantiable = new HashMap<>();
  private final Map<ClassNode, List<Body>> members = new IdentityHashMap<>();

  Hierarchy(Map<String, byte[]> files) throws StartException {
    for (Map.Entry<String, byte[]> file : files.entrySet()) {
      ClassNode type = new ClassNode();
      try {
        new ClassReader(file.getValue()).accept(type, 0);
      } catch (RuntimeException error) {
        throw new StartException(
            file.getKey() + ".class is damaged, or is for a Java newer than 25: " + error);
      }
      if (classes.putIfAbsent(type.name, type) == null) {
        members.put(type, new ArrayList<>());
        for (MethodNode method : type.methods) {
          if (method.instructions.size() > 0) {
            Body body = new Body(type, method);
            bodies.put(type.name + "." + method.name + method.desc, body);
            members.get(type).add(body);
          }
        }
      }
    }
    for (ClassNode type : classes.values()) {
      if ((type.access & (ACC_ABSTRACT | ACC_INTERFACE)) == 0) {
        for (String ancestor : ancestors(type.name)) {
          instantiable.computeIfAbsent(ancestor, name -> new ArrayList<>()).add(type);
        }
      }
    }
  }

  /** The methods that have code. */
  List<Body> methods(ClassNode type) {
    return members.get(type);
  }

  /** Null where the class itself has no code for this name and descriptor. */
  Body declared(String owner, String signature) {
    return bodies.get(owner + "." + signature);
  }

  /** The code that an object of this class runs; null where that is in the library. */
  Body resolve(String owner, String signature) {
    String key = owner + "." + signature;
    if (!resolved.containsKey(key)) {
      Body best = null;
      for (String ancestor : ancestors(owner)) {
        Body body = declared(ancestor, signature);
        // Superclasses come first. Among default methods, the most specific one counts.
        if (best == null || body != null && isDefault(best) && isA(ancestor, best.owner.name)) {
          best = body;
        }
      }
      resolved.put(key, best);
    }
    return resolved.get(key);
  }

  private static boolean isDefault(Body body) {
    return (body.owner.access & ACC_INTERFACE) != 0;
  }

  /** The field's name after that of the class which declares it. */
  String field(FieldInsnNode access) {
    for (String ancestor : ancestors(access.owner)) {
      ClassNode type = classes.get(ancestor);
      if (type != null && type.fields.stream().anyMatch(field -> field.name.equals(access.name))) {
        return ancestor + "." + access.name;
      }
    }
    return access.owner + "." + access.name;
  }

  /** The classes under analysis whose objects are of this type. */
  List<ClassNode> instantiable(String type) {
    return instantiable.getOrDefault(type, List.of());
  }

  /** Whether a value of one type fits another. An array type is named by its descriptor. */
  boolean isA(String type, String wanted) {
    if (type.equals(wanted) || wanted.equals(OBJECT)) {
      return true;
    } else if (!type.startsWith("[")) {
      return ancestors(type).contains(wanted);
    } else if (!wanted.startsWith("[")) {
      return wanted.equals("java/lang/Cloneable") || wanted.equals("java/io/Serializable");
    }
    return isA(elementOf(type), elementOf(wanted));
  }

  static String elementOf(String array) {
    return Type.getType(array.substring(1)).getInternalName();
  }

  /** The class itself, its superclasses in order, and then all their interfaces. */
  Set<String> ancestors(String name) {
    Set<String> found = ancestors.get(name);
    if (found == null) {
      found = new LinkedHashSet<>();
      List<String> interfaces = new ArrayList<>();
      String next = name;
      while (next != null && found.add(next)) {
        next = parents(next, interfaces);
      }
      for (int at = 0; at < interfaces.size(); at++) {
        if (found.add(interfaces.get(at))) {
          parents(interfaces.get(at), interfaces);
        }
      }
      ancestors.put(name, found);
    }
    return found;
  }

  /** Adds the direct interfaces, and returns the superclass. */
  private String parents(String name, List<String> interfaces) {
    ClassNode type = classes.get(name);
    if (type != null) {
      interfaces.addAll(type.interfaces);
      return type.superName;
    }
    Class<?> known = platform(name);
    if (known == null) {
      return OBJECT;
    }
    for (Class<?> parent : known.getInterfaces()) {
      interfaces.add(Type.getInternalName(parent));
    }
    return known.getSuperclass() == null ? OBJECT : Type.getInternalName(known.getSuperclass());
  }

  /** The methods of this class that override the platform's, which the platform may thus call. */
  Set<Body> callbacks(String name) {
    Set<Body> callbacks = new LinkedHashSet<>();
    for (String ancestor : ancestors(name)) {
      Class<?> known = classes.containsKey(ancestor) ? null : platform(ancestor);
      for (Method method : known == null ? new Method[0] : known.getDeclaredMethods()) {
        if ((method.getModifiers() & (Modifier.STATIC | Modifier.PRIVATE)) == 0) {
          callbacks.add(resolve(name, method.getName() + Type.getMethodDescriptor(method)));
        }
      }
    }
    callbacks.remove(null);
    return callbacks;
  }

  private static Class<?> platform(String name) {
    try {
      return Class.forName(name.replace('/', '.'), false, ClassLoader.getPlatformClassLoader());
    } catch (ClassNotFoundException | LinkageError absent) {
      return null;
    }
  }
}
