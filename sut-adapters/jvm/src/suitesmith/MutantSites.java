package suitesmith;

import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** The mutants, and the places in the code where they are switched on. */
final class MutantSites {
  /** What a site's values mean, which decides when its mutants are infected. */
  enum Kind {
    /** A flag, or an operator on floating-point numbers. Reaching the site infects. */
    REACHED,
    /** The relations for which a jump is taken, as bits. */
    JUMP,
    /** An operator of {@link Arithmetic} on ints. */
    INTS,
    /** An operator of {@link Arithmetic} on longs. */
    LONGS,
    /** What a method returns in place of its result. */
    RESULT,
    /** A key of a switch that is hidden. The plain value is no key. */
    SWITCH
  }

  static final int LESS = 1;
  static final int EQUAL = 2;
  static final int GREATER = 4;
  static final int ALWAYS = LESS | EQUAL | GREATER;

  static final class Site {
    final Kind kind;
    final int plain;
    final String file;
    final int line;

    /** The numbers of its mutants, from {@code first} up to {@code end}. */
    final int first;

    int end;

    private Site(Kind kind, int plain, String file, int line, int first) {
      this.kind = kind;
      this.plain = plain;
      this.file = file;
      this.line = line;
      this.first = first;
      end = first;
    }
  }

  static final class Mutant {
    final int site;
    final int value;
    final String change;

    private Mutant(int site, int value, String change) {
      this.site = site;
      this.value = value;
      this.change = change;
    }
  }

  final List<Site> sites = new ArrayList<>();
  final List<Mutant> mutants = new ArrayList<>();

  int site(Kind kind, int plain, String file, int line) {
    sites.add(new Site(kind, plain, file, line, mutants.size()));
    return sites.size() - 1;
  }

  /** A mutant of the latest site. */
  void mutant(int value, String change) {
    mutants.add(new Mutant(sites.size() - 1, value, change));
    sites.get(sites.size() - 1).end++;
  }

  /** Forgets all sites but the first {@code count}. */
  void truncate(int count) {
    if (count < sites.size()) {
      mutants.subList(sites.get(count).first, mutants.size()).clear();
      sites.subList(count, sites.size()).clear();
    }
  }

  /** How far the operands of a site are from infecting its mutant; 0 where they do. */
  static double distance(Site site, int value, long a, long b) {
    switch (site.kind) {
      case JUMP:
        int differing = site.plain ^ value;
        double gap = (double) a - b;
        double toLess = (differing & LESS) != 0 ? gap + 1 : Double.MAX_VALUE;
        double toEqual = (differing & EQUAL) != 0 ? Math.abs(gap) : Double.MAX_VALUE;
        double toGreater = (differing & GREATER) != 0 ? 1 - gap : Double.MAX_VALUE;
        return Math.max(0, Math.min(toEqual, Math.min(toLess, toGreater)));
      case INTS:
      case LONGS:
        return Arithmetic.agrees(site.plain, a, b, site.kind == Kind.INTS) ? 1 : 0;
      case RESULT:
        return a == value ? 1 : 0;
      case SWITCH:
        return Math.abs(a - value);
      default:
        return 0;
    }
  }

  /** The lists of the handshake. */
  Map<String, Object> publish(Settings settings) {
    Map<String, Integer> files = new LinkedHashMap<>();
    List<Object> listed = new ArrayList<>();
    for (Mutant mutant : mutants) {
      Site site = sites.get(mutant.site);
      files.putIfAbsent(site.file, files.size());
      listed.add(Map.of("file", files.get(site.file), "line", site.line, "change", mutant.change));
    }
    List<String> paths = new ArrayList<>();
    for (String file : files.keySet()) {
      paths.add(Goals.locate(file, settings));
    }
    return new LinkedHashMap<>(Map.of("files", paths, "mutants", listed));
  }
}
