package io.mapgrid.testing;

import io.mapgrid.Grid;

/** Picks messages by sender, receiver and kind, such as {@code Request}, {@code Replicate} or {@code CallAck}. */
@FunctionalInterface
public interface MessageFilter {

    boolean matches(Grid from, Grid to, String kind);
}
