/** Stateless helpers that several packages of this module use. */
@NullMarked
package io.mapgrid.spring.internal.support;

import org.jspecify.annotations.NullMarked;
