/**
 * A map as Reactor's {@code Mono} and {@code Flux}.
 *
 * <p>This is the only package that uses Reactor, so an application that does not use it need not have {@code
 * reactor-core}. Nothing here blocks. Signals come on the subscriber's thread or on one of the grid's workers, never on a
 * thread of the transport.
 */
@NullMarked
package io.mapgrid.reactive;

import org.jspecify.annotations.NullMarked;
