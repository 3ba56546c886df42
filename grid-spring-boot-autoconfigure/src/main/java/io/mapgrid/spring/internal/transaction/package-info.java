/**
 * Drives the engine's deferred writes from Spring's transactions: they are prepared before the database commits, and
 * made or discarded after it. Everything runs on the transaction's thread.
 */
@NullMarked
package io.mapgrid.spring.internal.transaction;

import org.jspecify.annotations.NullMarked;
