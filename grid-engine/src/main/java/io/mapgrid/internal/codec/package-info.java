/**
 * Turns objects into bytes and back. {@link io.mapgrid.internal.codec.Codec} is the way in.
 *
 * <p>Invariants: a key's bytes depend on its content alone, in any JVM or release; a value that could be written can be
 * read; no class outside the allowed types is instantiated on the word of the bytes, exceptions aside; and a decoded
 * object shares no memory with its bytes.
 *
 * <p>Keys have a canonical form of our own ({@code KeyWriter}). Values go through Fory ({@code ObjectGraphs}), in the
 * first {@code Format} that holds them. Other libraries' types are known by name: {@code LibraryTypes} travel field by
 * field, and {@code LibraryForms} as plain objects that stand in for them.
 *
 * <p>The package starts no thread. It runs the application's constructors and serializers on the thread that calls it,
 * and the first use of a class generates code, so a thread of the transport must not encode or decode objects.
 */
@NullMarked
package io.mapgrid.internal.codec;

import org.jspecify.annotations.NullMarked;
