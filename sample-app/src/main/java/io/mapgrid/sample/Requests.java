package io.mapgrid.sample;

import java.math.BigDecimal;
import java.math.RoundingMode;
import org.jspecify.annotations.Nullable;
import org.springframework.http.HttpStatus;
import org.springframework.web.server.ResponseStatusException;

/** Refuses what the tables could not hold. An order is written too late for the database to tell its customer. */
final class Requests {

    private static final int LONGEST_TEXT = 200;
    private static final int MOST_PIECES = 10_000;
    private static final BigDecimal HIGHEST_PRICE = new BigDecimal("99999999.99");

    private Requests() {}

    static <T> T found(@Nullable T value, String what) {
        if (value == null) {
            throw new ResponseStatusException(HttpStatus.NOT_FOUND, "There is no " + what);
        }
        return value;
    }

    static String text(String field, @Nullable String value) {
        if (value == null || value.isBlank() || value.length() > LONGEST_TEXT) {
            throw bad(field + " must have 1 to " + LONGEST_TEXT + " characters");
        }
        return value;
    }

    static BigDecimal price(@Nullable BigDecimal value) {
        if (value == null
                || value.signum() < 0
                || value.compareTo(HIGHEST_PRICE) > 0
                || value.stripTrailingZeros().scale() > 2) {
            throw bad("price must be from 0 to " + HIGHEST_PRICE + ", with at most two decimals");
        }
        return value.setScale(2, RoundingMode.UNNECESSARY);
    }

    static int quantity(int value) {
        if (value < 1 || value > MOST_PIECES) {
            throw bad("quantity must be from 1 to " + MOST_PIECES);
        }
        return value;
    }

    private static ResponseStatusException bad(String problem) {
        return new ResponseStatusException(HttpStatus.BAD_REQUEST, problem);
    }
}
