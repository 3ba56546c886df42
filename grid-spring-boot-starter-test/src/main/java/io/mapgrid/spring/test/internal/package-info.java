/** What Spring's test framework finds through {@code spring.factories}. No promise is made for it. */
@NullMarked
package io.mapgrid.spring.test.internal;

import org.jspecify.annotations.NullMarked;
