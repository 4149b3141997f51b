/** Internal. The protocol of the client port. */
@NullMarked
package io.nxbft.internal.client;

import org.jspecify.annotations.NullMarked;
