/** Adapters from the member's parts to {@code io.mapgrid.spi}. They keep no state of their own and start no thread. */
@NullMarked
package io.mapgrid.internal.spi;

import org.jspecify.annotations.NullMarked;
