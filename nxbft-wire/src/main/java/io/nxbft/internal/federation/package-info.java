/** Internal. Who the members are, the records that open epochs, and the certificates that let anyone trust them. */
@NullMarked
package io.nxbft.internal.federation;

import org.jspecify.annotations.NullMarked;
