/** Internal. The built-in applications. */
@NullMarked
package io.nxbft.kv;

import org.jspecify.annotations.NullMarked;
