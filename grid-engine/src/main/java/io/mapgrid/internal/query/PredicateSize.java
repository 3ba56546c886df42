package io.mapgrid.internal.query;

import io.mapgrid.QueryException;

/**
 * Counts the heap that a predicate takes while it runs, which is many times its encoded size, and refuses it as soon as
 * that passes a limit.
 */
final class PredicateSize {

    /**
     * The default of {@code grid.limits.value-size}. A lower setting bounds only the encoded predicate, and a higher one
     * does not apply to SQL text, which is parsed before any member is known.
     */
    static final int ALWAYS_ALLOWED = 32 << 20;

    private static final int LONGEST_PATTERN = 1 << 20;
    private static final int PER_CONDITION = 256;
    private static final int PER_OPERAND = 32;

    private final long most;
    private final String advice;
    private long bytes;

    private PredicateSize(long most, String advice) {
        this.most = most;
        this.advice = advice;
    }

    static PredicateSize within(long valueSize) {
        return new PredicateSize(
                valueSize, valueSize + " bytes are allowed. Split the query, or raise grid.limits.value-size");
    }

    static PredicateSize ofSql() {
        return new PredicateSize(
                ALWAYS_ALLOWED,
                "SQL text may come to " + ALWAYS_ALLOWED
                        + " bytes. Split the query, or pass a long list as a parameter");
    }

    /** A pattern takes four bytes and more for each character. */
    static String checkPattern(String pattern) {
        if (pattern.length() > LONGEST_PATTERN) {
            throw new QueryException("The pattern has " + pattern.length() + " characters, and at most "
                    + LONGEST_PATTERN + " are allowed");
        }
        return pattern;
    }

    void addConditions(int count) {
        add((long) count * PER_CONDITION);
    }

    void addOperands(int count) {
        add((long) count * PER_OPERAND);
    }

    private void add(long more) {
        bytes += more;
        if (bytes > most) {
            throw new QueryException("The predicate is too large: each condition counts as " + PER_CONDITION
                    + " bytes and each value of an IN as " + PER_OPERAND + ", and " + advice);
        }
    }
}
