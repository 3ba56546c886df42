/** A lending library, with a cache, a repository and a store of each kind. */
@NullMarked
package com.example.library;

import org.jspecify.annotations.NullMarked;
