package io.mapgrid.mongo;

import io.mapgrid.internal.query.Condition.Like;
import io.mapgrid.internal.query.PushDown;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Writes a LIKE pattern as a regular expression in which the dot matches line ends too. */
final class LikeRegex {

    /** A server refuses an expression of more than 32 KiB. */
    private static final int LONGEST_PATTERN = 1000;

    private LikeRegex() {}

    /** Each run between two % takes its first match and never gives it back, so no pattern makes the server search long. */
    static @Nullable String of(Like like) {
        if (like.pattern().length() > LONGEST_PATTERN || !PushDown.isSendable(like.pattern())) {
            return null;
        }
        List<String> runs = runs(like);
        StringBuilder regex = new StringBuilder("\\A").append(runs.get(0));
        for (int i = 1; i < runs.size(); i++) {
            regex.append(i < runs.size() - 1 ? "(?>.*?" + runs.get(i) + ")" : ".*" + runs.get(i));
        }
        return regex.append("\\z").toString();
    }

    private static List<String> runs(Like like) {
        List<String> runs = new ArrayList<>();
        StringBuilder run = new StringBuilder();
        boolean escaped = false;
        for (int point : like.pattern().codePoints().toArray()) {
            if (escaped || (point != '\\' && point != '%' && point != '_')) {
                appendLiteral(run, like.ignoreCase() ? PushDown.spellings(point) : new int[] {point});
            } else if (point == '%') {
                runs.add(run.toString());
                run.setLength(0);
            } else if (point == '_') {
                run.append('.');
            }
            escaped = !escaped && point == '\\';
        }
        runs.add(run.toString());
        return runs;
    }

    private static void appendLiteral(StringBuilder run, int[] spellings) {
        if (spellings.length > 1) {
            run.append('[').append(new String(spellings, 0, spellings.length)).append(']');
        } else if (spellings[0] < 0x80 && !Character.isLetterOrDigit(spellings[0])) {
            run.append('\\').appendCodePoint(spellings[0]);
        } else {
            run.appendCodePoint(spellings[0]);
        }
    }
}
