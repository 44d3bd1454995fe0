package io.heliostat.config;

import java.util.Collection;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.Optional;

/** Finds the word that was meant. */
public final class Spelling {
  private static final int MOST_CHOICES_LISTED = 24;

  private Spelling() {}

  /** The end of a message about {@code typed}: the nearest known word, or else all of them. */
  public static String advice(String typed, Collection<String> known) {
    return closest(typed, known).map(word -> "; did you mean '" + word + "'?").orElse(list(known));
  }

  static Optional<String> closest(String typed, Collection<String> known) {
    String bare = bare(typed);
    Comparator<String> nearest = Comparator.comparingInt(word -> distance(bare, bare(word)));
    return known.stream()
        .filter(word -> resembles(bare, bare(word)))
        .min(nearest.thenComparing(Comparator.naturalOrder()));
  }

  private static String list(Collection<String> known) {
    if (known.isEmpty()) {
      return "; none is defined";
    }
    List<String> sorted = known.stream().sorted().toList();
    return sorted.size() > MOST_CHOICES_LISTED ? "" : "; choose from " + String.join(", ", sorted);
  }

  private static boolean resembles(String typed, String word) {
    int shorter = Math.min(typed.length(), word.length());
    return distance(typed, word) <= Math.min(3, (shorter + 1) / 3)
        || (shorter >= 4 && (word.contains(typed) || typed.startsWith(word)));
  }

  private static String bare(String word) {
    return word.toLowerCase(Locale.ROOT).replaceAll("[-_. ]", "");
  }

  /** Edits between two words, where swapping two neighbouring letters is one. */
  private static int distance(String a, String b) {
    int[][] edits = new int[a.length() + 1][b.length() + 1];
    for (int i = 0; i <= a.length(); i++) {
      for (int j = 0; j <= b.length(); j++) {
        if (i == 0 || j == 0) {
          edits[i][j] = i + j;
          continue;
        }
        int best = edits[i - 1][j - 1] + (a.charAt(i - 1) == b.charAt(j - 1) ? 0 : 1);
        best = Math.min(best, Math.min(edits[i - 1][j], edits[i][j - 1]) + 1);
        if (i > 1
            && j > 1
            && a.charAt(i - 1) == b.charAt(j - 2)
            && a.charAt(i - 2) == b.charAt(j - 1)) {
          best = Math.min(best, edits[i - 2][j - 2] + 1);
        }
        edits[i][j] = best;
      }
    }
    return edits[a.length()][b.length()];
  }
}
