/** Internal. The commands and results of the built-in store, as bytes. */
@NullMarked
package io.nxbft.internal.kv;

import org.jspecify.annotations.NullMarked;
