package io.mapgrid.internal.query;

import java.math.BigDecimal;

/**
 * A sum that is never rounded, so the order of its terms does not matter: an index or a migration changes that order.
 * Longs and doubles add up in primitives, and only what those cannot hold goes into a BigDecimal.
 */
final class ExactSum {

    private long whole;

    /** Each holds what was rounded off the one before. */
    private final double[] reals = new double[3];

    private BigDecimal rest = BigDecimal.ZERO;

    /** The sum of the infinite and NaN terms, and 0 while there are none. */
    private double notFinite;

    void add(long term) {
        try {
            whole = Math.addExact(whole, term);
        } catch (ArithmeticException overflow) {
            add(BigDecimal.valueOf(whole));
            whole = term;
        }
    }

    void add(double term) {
        if (!Double.isFinite(term)) {
            notFinite += term;
            return;
        }
        double left = term;
        for (int i = 0; i < reals.length && left != 0 && Double.isFinite(reals[i] + left); i++) {
            double sum = reals[i] + left;
            left = Math.abs(reals[i]) >= Math.abs(left) ? (reals[i] - sum) + left : (left - sum) + reals[i];
            reals[i] = sum;
        }
        if (left != 0) {
            add(new BigDecimal(left));
        }
    }

    void add(BigDecimal term) {
        rest = rest.add(term);
    }

    void add(ExactSum other) {
        add(other.whole);
        for (double real : other.reals) {
            add(real);
        }
        add(other.rest);
        add(other.notFinite);
    }

    /** The sum of the finite terms. */
    BigDecimal toDecimal() {
        BigDecimal sum = rest.add(BigDecimal.valueOf(whole));
        for (double real : reals) {
            sum = sum.add(new BigDecimal(real));
        }
        return sum;
    }

    double toDouble() {
        return notFinite != 0 ? notFinite : toDecimal().doubleValue();
    }
}
