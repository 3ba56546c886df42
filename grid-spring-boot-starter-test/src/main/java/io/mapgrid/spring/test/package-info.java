/** Support for an application's tests. Being on the class path, it keeps each test context out of the cluster. */
@NullMarked
package io.mapgrid.spring.test;

import org.jspecify.annotations.NullMarked;
