/** Rows, in a package that only a property names. */
@NullMarked
package com.example.tables;

import org.jspecify.annotations.NullMarked;
