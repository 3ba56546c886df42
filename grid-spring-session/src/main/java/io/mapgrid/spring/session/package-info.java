/** Keeps the sessions of a servlet or reactive web application in the grid, through Spring Session. */
@NullMarked
package io.mapgrid.spring.session;

import org.jspecify.annotations.NullMarked;
