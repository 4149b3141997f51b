/** Internal. What the executor, the hosts and the clients know of managed state. */
@NullMarked
package io.nxbft.internal.state;

import org.jspecify.annotations.NullMarked;
