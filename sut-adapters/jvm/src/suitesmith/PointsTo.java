package suitesmith;

import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Queue;
import java.util.function.IntConsumer;
import org.objectweb.asm.Type;

/** Solves which objects each reference may hold. An object is one place of allocation. */
final class PointsTo {
  /** The one field of an array. */
  static final String ELEMENT = "[]";

  /** Stands for every array that the library makes. */
  static final int LIBRARY_ARRAY = 0;

  /** A set of objects, of which only the new ones are passed on. */
  static final class Reference {
    private final BitSet objects = new BitSet(0);
    private final List<Reference> followers = new ArrayList<>();
    private final List<IntConsumer> listeners = new ArrayList<>();
    private final Map<String, Reference> loads = new HashMap<>();
    private final Map<String, Reference> stores = new HashMap<>();
    private final Filter filter;
    private BitSet fresh;

    private Reference(Filter filter) {
      this.filter = filter;
    }
  }

  /** The objects of one type. */
  private final class Filter {
    private final String type;
    private final BitSet admitted = new BitSet();
    private int judged = LIBRARY_ARRAY + 1;

    Filter(String type) {
      this.type = type;
      admitted.set(LIBRARY_ARRAY, type.startsWith("[") || type.equals(Hierarchy.OBJECT));
    }

    BitSet admitted() {
      for (; judged < types.size(); judged++) {
        admitted.set(judged, hierarchy.isA(types.get(judged), type));
      }
      return admitted;
    }
  }

  private final Hierarchy hierarchy;
  private final List<String> types = new ArrayList<>();
  private final List<Map<String, Reference>> fields = new ArrayList<>();
  private final Map<String, Filter> filters = new HashMap<>();
  private final Queue<Reference> changed = new ArrayDeque<>();
  private final BitSet scratch = new BitSet();

  PointsTo(Hierarchy hierarchy) {
    this.hierarchy = hierarchy;
    allocate("[Ljava/lang/Object;");
  }

  int allocate(String type) {
    types.add(type);
    fields.add(new HashMap<>());
    return types.size() - 1;
  }

  String typeOf(int object) {
    return types.get(object);
  }

  /** An empty reference that only ever holds objects of this type. */
  Reference reference(String type) {
    return new Reference(filters.computeIfAbsent(type, Filter::new));
  }

  /** Null for a primitive type, for an array of one, and for strings, which hold no objects. */
  Reference reference(Type type) {
    Type element = type.getSort() == Type.ARRAY ? type.getElementType() : type;
    boolean matters =
        element.getSort() == Type.OBJECT && !element.getInternalName().equals("java/lang/String");
    return matters ? reference(type.getInternalName()) : null;
  }

  void add(int object, Reference to) {
    BitSet one = new BitSet();
    one.set(object);
    if (to != null) {
      addAll(one, to);
    }
  }

  /** Whatever `from` holds, now or later, `to` holds too. Either may be null. */
  void flow(Reference from, Reference to) {
    if (from != null && to != null && from != to) {
      from.followers.add(to);
      addAll(from.objects, to);
    }
  }

  /** Tells the listener once of each object that the reference holds, now or later. */
  void forEach(Reference reference, IntConsumer listener) {
    if (reference != null) {
      BitSet known = (BitSet) reference.objects.clone();
      if (reference.fresh != null) {
        known.andNot(reference.fresh);
      }
      reference.listeners.add(listener);
      known.stream().forEach(listener);
    }
  }

  Reference field(int object, String name) {
    String type = name.equals(ELEMENT) ? Hierarchy.elementOf(typeOf(object)) : Hierarchy.OBJECT;
    return fields.get(object).computeIfAbsent(name, key -> reference(type));
  }

  /** What this field holds in any object of `base`. */
  Reference load(Reference base, String name) {
    return base == null ? null : access(base, name, true);
  }

  void store(Reference value, Reference base, String name) {
    if (base != null && value != null) {
      flow(value, access(base, name, false));
    }
  }

  /** All loads of a field through one reference share their edges, as do all stores. */
  private Reference access(Reference base, String name, boolean isLoad) {
    Map<String, Reference> known = isLoad ? base.loads : base.stores;
    if (!known.containsKey(name)) {
      Reference value = reference(Hierarchy.OBJECT);
      known.put(name, value);
      forEach(
          base,
          object -> {
            if (name.equals(ELEMENT) == typeOf(object).startsWith("[")) {
              flow(isLoad ? field(object, name) : value, isLoad ? value : field(object, name));
            }
          });
    }
    return known.get(name);
  }

  /** Passes on one reference's new objects. Returns whether there were any. */
  boolean step() {
    Reference reference = changed.poll();
    if (reference == null) {
      return false;
    }
    BitSet fresh = reference.fresh;
    reference.fresh = null;
    for (Reference follower : reference.followers) {
      addAll(fresh, follower);
    }
    // A listener that joins meanwhile has heard of these objects already.
    for (IntConsumer listener : List.copyOf(reference.listeners)) {
      fresh.stream().forEach(listener);
    }
    return true;
  }

  private void addAll(BitSet objects, Reference to) {
    scratch.clear();
    scratch.or(objects);
    scratch.andNot(to.objects);
    if (!scratch.isEmpty()) {
      scratch.and(to.filter.admitted());
    }
    if (scratch.isEmpty()) {
      return;
    }
    to.objects.or(scratch);
    if (to.fresh == null) {
      to.fresh = new BitSet(0);
      changed.add(to);
    }
    to.fresh.or(scratch);
  }
}
