/**
 * Compresses the large values of the maps whose definition asks for it.
 *
 * <p>A value is compressed once, by the thread that encoded it and with no monitor held. It then travels, and is held and
 * logged, as it is. Every member decodes either form, whatever the map's definition says now.
 *
 * <p>Invariant: nothing is compressed in a term that has a member of release 0.1, which cannot read the result, and a map
 * is marked in the registry before its first compressed value leaves the thread that made it.
 */
@NullMarked
package io.mapgrid.internal.compression;

import org.jspecify.annotations.NullMarked;
