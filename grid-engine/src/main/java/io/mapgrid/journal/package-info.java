/** A map's event journal: a bounded, replicated log of its changes, which is read from a position. */
@NullMarked
package io.mapgrid.journal;

import org.jspecify.annotations.NullMarked;
