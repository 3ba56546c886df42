/**
 * The grid in Actuator: meters, a health indicator, the {@code grid} endpoint and the dashboard that reads it.
 *
 * <p>Meters and health read this member's own statistics and never wait for another. Only the endpoint asks the others,
 * and for a bounded time. Meter names, tags, routes and JSON fields are public, as types are; they are spelled out here
 * and never derived from the engine's names. Everything runs on the thread of whoever asks.
 */
@NullMarked
package io.mapgrid.spring.internal.actuate;

import org.jspecify.annotations.NullMarked;
