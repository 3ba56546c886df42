package io.mapgrid.internal.query;

import io.mapgrid.QueryException;
import io.mapgrid.internal.partition.CancellableWork;
import java.util.regex.Pattern;
import java.util.regex.PatternSyntaxException;

/** A regular expression that gives up, where backtracking would otherwise hold a query thread for hours. */
final class BoundedRegex {

    private static final long BASE_STEPS = 10_000_000;
    private static final long STEPS_PER_CHARACTER = 100;
    private static final long STEPS_PER_CHECK = 4096;

    private final Pattern pattern;

    BoundedRegex(String pattern) {
        try {
            this.pattern = Pattern.compile(pattern);
        } catch (PatternSyntaxException e) {
            throw new QueryException("Not a regular expression: " + e.getDescription() + " in '" + pattern + "'", e);
        }
    }

    boolean matches(String text) {
        try {
            return pattern.matcher(new MeteredText(text)).matches();
        } catch (StackOverflowError e) {
            throw tooCostly(text);
        }
    }

    private QueryException tooCostly(String text) {
        return new QueryException("The regular expression '" + pattern + "' backtracks too much on a text of "
                + text.length() + " characters; simplify it, or use LIKE");
    }

    @Override
    public String toString() {
        return pattern.pattern();
    }

    private final class MeteredText implements CharSequence {
        private final String text;
        private long stepsLeft;

        MeteredText(String text) {
            this.text = text;
            this.stepsLeft = BASE_STEPS + STEPS_PER_CHARACTER * text.length();
        }

        @Override
        public char charAt(int index) {
            if (--stepsLeft < 0) {
                throw tooCostly(text);
            }
            if (stepsLeft % STEPS_PER_CHECK == 0) {
                CancellableWork.checkCurrent();
            }
            return text.charAt(index);
        }

        @Override
        public int length() {
            return text.length();
        }

        @Override
        public CharSequence subSequence(int start, int end) {
            return text.substring(start, end);
        }

        @Override
        public String toString() {
            return text;
        }
    }
}
