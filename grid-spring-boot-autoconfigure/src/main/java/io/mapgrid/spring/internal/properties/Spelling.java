package io.mapgrid.spring.internal.properties;

import java.util.Collection;
import java.util.Comparator;
import java.util.Locale;
import java.util.Optional;

/** Compares names the way that people mistype them. */
public final class Spelling {

    private Spelling() {}

    /** The letters and digits of a name in lower case, so that its camel, kebab and snake forms are equal. */
    public static String uniform(String name) {
        return name.toLowerCase(Locale.ROOT).replaceAll("[^\\p{L}\\p{N}]", "");
    }

    /** The kebab form of a camel-case name or of a constant. */
    public static String kebab(String name) {
        return name.replaceAll("(?<=[a-z])(?=[A-Z])|_", "-").toLowerCase(Locale.ROOT);
    }

    /** A sentence that offers the nearest of the choices and lists them all, or nothing if there are none. */
    public static String offer(String written, Collection<String> choices) {
        return nearest(written, choices)
                .map(nearest -> " Did you mean '" + nearest + "'?"
                        + (choices.size() > 1 ? " The choices are " + String.join(", ", choices) + "." : ""))
                .orElse("");
    }

    /** The choice that takes the fewest edits, if there is any choice. */
    public static Optional<String> nearest(String written, Collection<String> choices) {
        return choices.stream().min(Comparator.comparingInt(choice -> distance(written, choice)));
    }

    /** The fewest insertions, deletions, substitutions and swaps of neighbours between two uniform names. */
    static int distance(String one, String other) {
        String a = uniform(one);
        String b = uniform(other);
        int[][] edits = new int[a.length() + 1][b.length() + 1];
        for (int i = 0; i <= a.length(); i++) {
            for (int j = 0; j <= b.length(); j++) {
                if (i == 0 || j == 0) {
                    edits[i][j] = i + j;
                    continue;
                }
                int substitution = edits[i - 1][j - 1] + (a.charAt(i - 1) == b.charAt(j - 1) ? 0 : 1);
                edits[i][j] = Math.min(substitution, Math.min(edits[i - 1][j], edits[i][j - 1]) + 1);
                if (i > 1 && j > 1 && a.charAt(i - 1) == b.charAt(j - 2) && a.charAt(i - 2) == b.charAt(j - 1)) {
                    edits[i][j] = Math.min(edits[i][j], edits[i - 2][j - 2] + 1);
                }
            }
        }
        return edits[a.length()][b.length()];
    }
}
