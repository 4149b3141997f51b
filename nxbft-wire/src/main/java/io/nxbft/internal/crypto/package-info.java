/** Internal. SHA-256 and Ed25519 as values. All that is signed is a digest that names its purpose. */
@NullMarked
package io.nxbft.internal.crypto;

import org.jspecify.annotations.NullMarked;
