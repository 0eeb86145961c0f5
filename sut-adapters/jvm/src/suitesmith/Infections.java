package suitesmith;

import java.util.ArrayDeque;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Deque;
import suitesmith.MutantSites.Mutant;
import suitesmith.MutantSites.Site;

/**
 * The mutant that is on, and the record of those that an execution infects. A class initialiser
 * runs for whichever input comes first, so what it infects is kept with its class, and counts for
 * each execution that uses the class.
 */
final class Infections {
  static final int NO_MUTANT = -1;

  private static final long MAX_LOAD_STEPS = 200_000_000;

  /**
   * After the last step, so many more let {@code finally} blocks tidy up, up to {@code MAX_GRACE}.
   */
  private static final int GRACE = 100;

  private static final int MAX_GRACE = 10_000;
  private static final Error OUT_OF_STEPS = new OutOfSteps();

  private static final class OutOfSteps extends Error {
    private static final long serialVersionUID = 1;

    OutOfSteps() {
      super("out of steps", null, false, false);
    }
  }

  /** What an initialiser has infected, and the classes that it has used. */
  private static final class Load {
    final BitSet infected = new BitSet();
    final BitSet used = new BitSet();

    /** It has called the entry point. Such a warm-up runs without mutants. */
    boolean isWarming;
  }

  static final BitSet retired = new BitSet();

  /** The mutants that loading has infected. */
  static final BitSet atLoad = new BitSet();

  static long steps;

  /** The mutant that is on has changed what an initialiser did. */
  static boolean hasChangedLoad;

  private static Site[] sites;
  private static Mutant[] mutants;

  /** By site. */
  private static int[] values;

  /** By site and by class: the latest execution that reached it. */
  private static int[] reached;

  private static int[] used;

  /** By site: the latest execution in which it had nothing more to record. */
  private static int[] closed;

  private static int execution;
  private static boolean isWatching;
  private static boolean isFull;
  private static int active = NO_MUTANT;
  private static long limit;
  private static long loadSteps;
  private static final BitSet infected = new BitSet();
  private static final BitSet near = new BitSet();
  private static double[] distances;

  /** By class, and last that of the entry point's loading. */
  private static Load[] loads;

  private static final Deque<Load> loading = new ArrayDeque<>();
  private static boolean isLoading;

  private Infections() {}

  static void prepare(MutantSites list, int classes) {
    sites = list.sites.toArray(new Site[0]);
    mutants = list.mutants.toArray(new Mutant[0]);
    values = new int[sites.length];
    Arrays.setAll(values, site -> sites[site].plain);
    reached = new int[sites.length];
    closed = new int[sites.length];
    distances = new double[mutants.length];
    used = new int[classes];
    loads = new Load[classes + 1];
    Arrays.setAll(loads, type -> new Load());
  }

  /** Starts an execution without a mutant, and records what it infects. */
  static synchronized void watch(boolean full) {
    begin(NO_MUTANT, Long.MAX_VALUE);
    isWatching = true;
    isFull = full;
    infected.clear();
    near.clear();
  }

  /** Starts an execution that records only which sites it reaches. */
  static synchronized void begin(int mutant, long maxSteps) {
    if (active != NO_MUTANT) {
      values[mutants[active].site] = plain(mutants[active].site);
    }
    if (mutant != NO_MUTANT) {
      values[mutants[mutant].site] = mutants[mutant].value;
    }
    active = mutant;
    limit = maxSteps;
    execution++;
    steps = 0;
    loadSteps = 0;
    isWatching = false;
    hasChangedLoad = false;
    // A stack overflow can keep an initialiser from saying that it ended.
    loading.clear();
    isLoading = false;
  }

  static int plain(int site) {
    return sites[site].plain;
  }

  /** Records that a site is reached with these operands, and gives its value. */
  static int visit(int site, long a, long b) {
    if (isLoading) {
      return visitLoading(site, a, b);
    }
    reached[site] = execution;
    if (isWatching && closed[site] != execution) {
      measure(site, a, b);
    }
    return values[site];
  }

  static void step(int type) {
    use(type);
    if (isLoading ? ++loadSteps > MAX_LOAD_STEPS : ++steps > limit && hasNoGrace(steps - limit)) {
      throw OUT_OF_STEPS;
    }
  }

  static void use(int type) {
    if (isLoading) {
      useLoading(type);
    } else {
      used[type] = execution;
    }
  }

  static void beginEntryLoad() {
    beginLoad(used.length);
  }

  static synchronized void beginLoad(int type) {
    // What happens under a mutant says nothing of the subject.
    loading.push(hasChangedLoad ? new Load() : loads[type]);
    loading.element().isWarming = false;
    isLoading = true;
  }

  static synchronized void endLoad() {
    loading.poll();
    isLoading = !loading.isEmpty();
  }

  static synchronized void enter() {
    if (isLoading) {
      loading.element().isWarming = true;
    }
  }

  /** The mutants that the watched execution infects, also by way of the classes that it uses. */
  static synchronized BitSet infected() {
    BitSet all = (BitSet) infected.clone();
    BitSet waiting = new BitSet();
    for (int type = 0; type <= used.length; type++) {
      waiting.set(type, type == used.length || used[type] == execution);
    }
    BitSet done = new BitSet();
    for (int type = waiting.nextSetBit(0); type >= 0; type = waiting.nextSetBit(0)) {
      all.or(loads[type].infected);
      done.set(type);
      waiting.or(loads[type].used);
      waiting.andNot(done);
    }
    return all;
  }

  /** The mutants that the watched execution reached without infecting them at first. */
  static synchronized BitSet near() {
    return (BitSet) near.clone();
  }

  static double distance(int mutant) {
    return distances[mutant];
  }

  /** The mutants of the sites that the execution before this one reached, and this one did not. */
  static BitSet noLongerReached() {
    BitSet lost = new BitSet();
    for (int site = 0; site < sites.length; site++) {
      if (reached[site] == execution - 1) {
        lost.set(sites[site].first, sites[site].end);
      }
    }
    return lost;
  }

  private static boolean hasNoGrace(long excess) {
    return excess % GRACE == 1 || excess > MAX_GRACE;
  }

  private static synchronized void measure(int number, long a, long b) {
    Site site = sites[number];
    closed[number] = execution;
    for (int mutant = site.first; mutant < site.end; mutant++) {
      if (infected.get(mutant) || !isFull && retired.get(mutant)) {
        continue;
      }
      double distance = MutantSites.distance(site, mutants[mutant].value, a, b);
      if (distance == 0) {
        infected.set(mutant);
      } else {
        distances[mutant] = near.get(mutant) ? Math.min(distances[mutant], distance) : distance;
        near.set(mutant);
        closed[number] = 0;
      }
    }
  }

  private static synchronized int visitLoading(int number, long a, long b) {
    Site site = sites[number];
    Load load = loading.peek();
    if (load == null || load.isWarming) {
      return site.plain;
    }
    for (int mutant = site.first; mutant < site.end && !hasChangedLoad; mutant++) {
      if (MutantSites.distance(site, mutants[mutant].value, a, b) == 0) {
        load.infected.set(mutant);
        atLoad.set(mutant);
        hasChangedLoad = mutant == active;
      }
    }
    return values[number];
  }

  private static synchronized void useLoading(int type) {
    Load load = loading.peek();
    if (load != null && !load.isWarming && !hasChangedLoad) {
      load.used.set(type);
    }
  }
}
